// What a user of the installed package would write. It is type-checked, and then run.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { add, indices, NDArray } from 'deckle';
import { isScalar } from 'deckle/args';
import { uniformPartition } from 'deckle/grid';
import { read } from 'deckle/io';
import { rn } from 'deckle/operators';
import { unique } from 'deckle/promises';

const positions: number[] = indices(['a', 'b'], ['b', 'z']);
deepStrictEqual(positions, [1, -1]);
deepStrictEqual(add([[1], []], 4), [[5], []]);
deepStrictEqual(await unique(Int32Array.of(2, 1, 2)), Int32Array.of(1, 2));
deepStrictEqual(Object.keys(await read<object>('sales.csv')), ['shop', 'price']);
strictEqual(isScalar(1), true);
strictEqual(uniformPartition(0, 1, 5).size, 5);
strictEqual(rn(4).one().norm(), 2);
strictEqual(createRequire(import.meta.url)('deckle').NDArray, NDArray);
