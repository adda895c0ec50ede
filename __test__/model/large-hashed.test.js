import test from 'ava';
import { setThreads } from 'deckle';
import { HASHED, plain } from './families.js';
import { checkGroups, checkUnevenSides, sideOf, unevenSides } from './laws.js';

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

for (const [name, runs, odd] of [
  ['one run', 1],
  ['runs of 200 keys', 200],
  ['runs of 3,000 keys', 3000],
  ['runs with a null among them', 200, null],
]) {
  test(`plain strings in ${name} agree with the model`, (t) => {
    const keys = Array.from({ length: 30_011 }, (_, i) => `é${(7919 * Math.floor(i / 7)) % runs}`);
    if (odd !== undefined) keys[30_010] = odd;
    t.notThrows(() => checkGroups(sideOf(keys, plain)));
  });
}
