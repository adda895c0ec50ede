import test from 'ava';
import { setThreads } from 'deckle';
import { FAMILIES } from './families.js';
import { checkUnevenSides, unevenSides } from './laws.js';

// Set outright, so that the parallel paths are also taken on a machine with one core.
setThreads(3);

for (const [name, rows, groups] of [
  ['bytes', 300_000, 200],
  ['a small range of int32', 140_000, 66_000],
  ['the whole range of int32', 140_000, 3_000],
  ['floats and nulls', 140_000, 66_000],
  ['rows that pack in 64 bits', 140_000, 100],
  ['rows that pack in 128 bits', 140_000, 20_000],
]) {
  test(`${name}: ${rows} rows in ${groups} groups agree with the model`, (t) => {
    t.notThrows(() => checkUnevenSides(unevenSides(FAMILIES[name], rows, groups)));
  });
}
