// Run by collisions.test.js in a process of its own, because DECKLE_HASH_BITS is read from the environment.

import { setThreads } from 'deckle';
import { HASHED } from './families.js';
import { checkUnevenSides, unevenSides } from './laws.js';

setThreads(3);

const cases = Object.keys(HASHED).map((name) => [name, 1000, 200]);
cases.push(['strings and nulls', 70_000, 300]);

for (const [name, rows, groups] of cases) {
  console.log(name);
  checkUnevenSides(unevenSides(HASHED[name], rows, groups));
}
