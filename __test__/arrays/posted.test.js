import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import { asarray, Column, Ragged } from 'deckle';
import { refuses, same } from '../expect.js';

const COLUMNS = [
  Column.from(['a', null, 'é', '', 'b']),
  Column.from([true, null, false]),
  Column.from([new Date(5), null]),
  Column.from([1, 2, null], { dtype: 'int64' }),
  Column.from([{ re: 1, im: 2 }, null], { dtype: 'complex128' }),
  Column.from([]),
];
const RAGGEDS = [
  Ragged.from([[1], null, [], [2, 3]], { dtype: 'int16' }),
  Ragged.from([
    [['a'], []],
    [null, ['b', null]],
  ]),
  Ragged.from([[true], [false]]),
  Ragged.fromCounts(
    asarray([
      [true, false],
      [false, false],
    ]),
    [0, 2],
  ),
  Ragged.from([[{ re: 1, im: 2 }], []], { dtype: 'complex128' }),
];

test('Column.from and Ragged.from take what a clone leaves of one, or of a slice', (t) => {
  for (const array of [...COLUMNS, ...RAGGEDS])
    for (const part of [array, array.slice(1)]) same(t, array.constructor.from(structuredClone(part)), part);
  same(t, Column.from(structuredClone(Column.from([1.5])), { dtype: 'int8' }), Column.from(Int8Array.of(1)));
});

test('a worker wraps what it is sent without a copy', async (t) => {
  const script = `
    const { parentPort, workerData: [path, sent] } = require('node:worker_threads');
    const column = require(path).Column.from(sent);
    parentPort.postMessage([column.toArray(), column.values.buffer === sent.values.buffer]);`;
  const workerData = [createRequire(import.meta.url).resolve('deckle'), COLUMNS[0]];
  t.deepEqual(await once(new Worker(script, { eval: true, workerData }), 'message'), [
    [COLUMNS[0].toArray(), true],
  ]);
});

test('buffers that do not fit one another are refused', (t) => {
  const changed = (array, change) => () => array.constructor.from({ ...structuredClone(array), ...change });
  refuses(t, changed(COLUMNS[0], { offsets: Int32Array.of(0, 1, 1, 3, 3, 99) }), 'RANGE', /offsets\[5\]/);
  refuses(t, changed(COLUMNS[0], { length: 6 }), 'SHAPE', /offsets/);
  refuses(t, changed(COLUMNS[0], { validity: new Uint8Array(0) }), 'SHAPE', /validity/);
  refuses(t, changed(COLUMNS[2], { values: Int32Array.of(1, 2) }), 'TYPE', /float64/);
  refuses(t, changed(COLUMNS[2], { dtype: 'time' }), 'TYPE', /time/);
  refuses(t, changed(RAGGEDS[0], { values: new Int16Array(1) }), 'RANGE', /offsets/);
  refuses(t, () => Column.from(structuredClone(RAGGEDS[0])), 'SHAPE', /Ragged/);
  const cyclic = structuredClone(RAGGEDS[0]);
  cyclic.values = cyclic;
  refuses(t, () => Ragged.from(cyclic), 'LIMIT', /cyclic/);
});
