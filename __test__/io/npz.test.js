import { readFileSync } from 'node:fs';
import test from 'ava';
import { arange, asarray, Column, ndarray, Ragged, zeros } from 'deckle';
import { DataFile, read, readBatches, write } from 'deckle/io';
import { same } from '../expect.js';
import { draws, fixture, folder, gathered, plain, rejects, streamOf } from './scratch.js';

const ARRAYS = {
  cube: ndarray(arange(24), [2, 3, 4]).astype('int32'),
  x: asarray([0.5, 1.5]),
  names: Column.from(['a', 'né😀', '']),
  one: ndarray(Uint8Array.of(7), []),
};

for (const name of ['stored.npz', 'deflated.npz', 'zip64.npz']) {
  test(`NumPy's ${name} is an object of arrays, with or without its name`, async (t) => {
    same(t, await read(fixture(name)), ARRAYS);
    same(t, await read(streamOf(readFileSync(fixture(name)))), ARRAYS);
    same(t, await gathered(readBatches(fixture(name), { columns: ['X', 'cube'] })), [
      { x: ARRAYS.x, cube: ARRAYS.cube },
    ]);
  });

  test(`${name} cut short is an error, and with a byte changed never gives other values`, async (t) => {
    const bytes = readFileSync(fixture(name));
    for (const length of [9, bytes.length >> 1, bytes.length - 8])
      await rejects(t, read(bytes.subarray(0, length)), 'PARSE', /cut short/);
    const draw = draws(7);
    for (let trial = 0; trial < 100; trial++) {
      const changed = Buffer.from(bytes);
      changed[draw(bytes.length)] = draw(256);
      await read(changed, { format: 'npz', columns: ['cube'] }).then(
        ({ cube }) => same(t, cube, ARRAYS.cube),
        (error) => t.regex(error.code, /^ERR_DECKLE_(PARSE|KEY)$/),
      );
    }
  });
}

test('columns picks among the arrays, and types converts their items', async (t) => {
  same(t, await read(fixture('pickled.npz'), { columns: ['x'] }), { x: ARRAYS.x });
  await rejects(t, read(fixture('pickled.npz')), 'UNSUPPORTED', /the array 'objects'.*pickled/);
  await rejects(t, read(fixture('stored.npz'), { columns: ['y'] }), 'KEY', /'cube', 'x', 'names', 'one'/);
  same(t, await read(fixture('stored.npz'), { columns: ['cube'], types: 'float32' }), {
    cube: ARRAYS.cube.astype('float32'),
  });
  await rejects(t, read(fixture('stored.npz'), { types: { x: 'int8' } }), 'PARSE', /item 0, column 'x'/);
});

test('flat arrays that are equally long are a table too', async (t) => {
  const table = await DataFile.open(fixture('table.npz'));
  t.deepEqual([table.format, table.names], ['npz', ['city', 'n', 'day']]);
  t.deepEqual(await table.scan(), { rows: 3, types: { city: 'string', n: 'int32', day: 'date' } });
  same(t, await gathered(table.batches({ columns: ['n'] })), [{ n: Column.from(Int32Array.of(1, 2, 4)) }]);
  same(t, (await table.read()).n, asarray(Int32Array.of(1, 2, 4)));
  const other = await DataFile.open(fixture('stored.npz'));
  t.is(other.names, undefined);
  await rejects(t, other.scan(), 'SHAPE', /not all flat and equally long/);
  await Promise.all([table.close(), other.close()]);
});

test('arrays of any shapes are written, and come back', async (t) => {
  const path = folder(t)('a.npz');
  const arrays = {
    ...ARRAYS,
    turned: ARRAYS.cube.transpose(),
    none: zeros([0, 3]),
    'flags/é.npy': asarray([true, false]),
    waves: asarray([{ re: 1, im: 2 }]),
    days: Column.from([new Date('2024-03-01'), null, new Date(-1)]),
    grid: Ragged.from([
      ['a', 'b'],
      ['c', 'd'],
    ]),
    long: asarray(arange(300_000)),
  };
  await write(path, arrays);
  const { long, ...back } = await read(path);
  same(t, { ...back, long: undefined }, { ...arrays, long: undefined });
  t.deepEqual(long.data, arrays.long.data);
  await write(path, { a: [[1, 2]], b: [3], c: 4 }, { columns: ['c', 'A'], types: { a: 'int8' } });
  same(t, await read(path), { c: ndarray(Float64Array.of(4), []), a: asarray([[1, 2]], { dtype: 'int8' }) });
  await write(path, {});
  t.deepEqual(await read(path), {});
});

test('a table is written as an array for each column, and one array as arr_0', async (t) => {
  const path = folder(t)('a.npz');
  await write(path, [
    { n: 1, city: 'Oslo' },
    { n: 2, city: 'Lima' },
  ]);
  t.deepEqual(plain(await read(path)), { n: [1, 2], city: ['Oslo', 'Lima'] });
  async function* batches() {
    const n = new Int32Array(1);
    for (n[0] = 1; n[0] <= 3; n[0]++) yield { n };
  }
  await write(path, batches());
  t.deepEqual(plain(await read(path)), { n: [1, 2, 3] });
  await write(path, ARRAYS.cube);
  same(t, await read(path), { arr_0: ARRAYS.cube });
});

test('what NumPy cannot hold is refused', async (t) => {
  const path = folder(t)('a.npz');
  await rejects(t, write(path, { a: [[1], []] }), 'SHAPE', /'a' is ragged/);
  await rejects(t, write(path, { a: [1, null] }), 'TYPE', /'a' holds a null/);
  await rejects(t, write(path, { a: ['x', null] }), 'TYPE', /'a' holds a null/);
  await rejects(t, write(path, { a: [{ x: 1 }] }), 'TYPE', /'a'/);
  await rejects(t, write(path, { a: ['x\0'] }), 'RANGE', /NUL/);
  await rejects(t, write(path, { 'a\0': [1] }), 'RANGE', /cannot be named/);
});

test('any other zip archive is refused as what it is, whatever its name', async (t) => {
  const bytes = readFileSync(fixture('sales.zip'));
  const at = folder(t, { 'a.xlsx': bytes, 'a.npz': bytes });
  for (const from of [fixture('sales.zip'), at('a.xlsx'), at('a.npz'), bytes])
    await rejects(t, read(from), 'UNSUPPORTED', /a zip archive of .*sales\.csv.*; unzip it first/);
});
