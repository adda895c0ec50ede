import test from 'ava';
import { setThreads } from 'deckle';
import { HASHED } from './families.js';
import { checkUnevenSides, unevenSides } from './laws.js';

// Set outright, so that the parallel paths are also taken on a machine with one core.
setThreads(3);

for (const [name, rows, groups] of [
  ['strings and nulls', 140_000, 66_000],
  ['rows just past 128 bits', 70_000, 200],
  ['float rows', 70_000, 5_000],
  ['lists of any length', 70_000, 10_000],
  ['tables with strings', 70_000, 1_000],
]) {
  test(`${name}: ${rows} rows in ${groups} groups agree with the model`, (t) => {
    t.notThrows(() => checkUnevenSides(unevenSides(HASHED[name], rows, groups)));
  });
}
