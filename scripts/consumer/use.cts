// The same package through `require`.
import assert = require('node:assert');
import deckle = require('deckle');
import promises = require('deckle/promises');

const sums: number[] = deckle.groupBy(['b', 'a', 'b']).sum([1, 2, 4]);
assert.deepStrictEqual(sums, [2, 5]);
promises.contains([1], 1).then((found: boolean) => assert.strictEqual(found, true));
