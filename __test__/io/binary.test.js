import { createReadStream, readFileSync } from 'node:fs';
import { crc32, gzipSync } from 'node:zlib';
import test from 'ava';
import { arange, asarray, Column, ndarray, zeros } from 'deckle';
import { read, write } from 'deckle/io';
import { same } from '../expect.js';
import { draws, dtypes, fixture, folder, plain, rejects, streamOf } from './scratch.js';

const cube = (dtype) => ndarray(arange(24), [2, 3, 4]).astype(dtype);
const bytesOf = (name) => readFileSync(fixture(name));

test("NumPy's files are read in either byte order, Fortran order and every version", async (t) => {
  const expected = {
    little: cube('int32'),
    'big-endian': cube('float64'),
    fortran: cube('uint16'),
    half: asarray([0.5, -2, 65504, 2 ** -24, Infinity], { dtype: 'float32' }),
    complex: asarray([
      [{ re: 1, im: 2 }, 3],
      [{ re: 0, im: 4 }, 5],
    ]),
    bool: asarray([true, false]),
    scalar: ndarray(BigInt64Array.of(2n ** 62n + 1n), []),
    empty: zeros([0, 3], { dtype: 'float32' }),
    text: Column.from(['a', 'né😀', '']),
    dates: Column.from([new Date('2024-03-01'), null]),
  };
  for (const [name, array] of Object.entries(expected))
    same(t, await read(fixture(`${name}.npy`)), array, name);
});

test('NPY is written byte for byte as NumPy writes it', async (t) => {
  const path = folder(t)('a.npy');
  for (const name of ['little', 'bool', 'scalar', 'empty']) {
    await write(path, await read(fixture(`${name}.npy`)));
    t.deepEqual(readFileSync(path), bytesOf(`${name}.npy`), name);
  }
  await write(path, cube('int8').transpose());
  same(t, await read(path), cube('int8').transpose());
  await write(path, { a: [1, 2], b: Int32Array.of(3, 4) });
  same(
    t,
    await read(path),
    asarray([
      [1, 3],
      [2, 4],
    ]),
  );
  await rejects(t, write(path, [[1], []]), 'SHAPE', /ragged/);
});

test('pickles are refused by name, and a header that claims too much at once', async (t) => {
  await rejects(t, read(fixture('pickled.npy')), 'UNSUPPORTED', /pickled/);
  const vast = Buffer.from(
    bytesOf('little.npy')
      .toString('latin1')
      .replace(/\(2, 3, 4\), \} {12}/, '(2000000000000, 3, 4), }'),
    'latin1',
  );
  await rejects(t, read(streamOf(vast)), 'PARSE', /header claims 96000000000000 bytes/);
  const png = bytesOf('rgb.png');
  png.writeUInt32BE(2 ** 30, 16);
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  await rejects(t, read(streamOf(png)), 'PARSE', /header claims 1073741824 by 2 pixels/);
});

const TABLE = {
  id: [1n, null, 2n ** 62n + 1n],
  small: [1, 2, null],
  x: [0.5, null, Number.NaN],
  flag: [true, null, false],
  name: ['né', null, ''],
  kind: ['b', 'a', null],
  lists: [[1.5, null], null, []],
  day: [new Date('2024-03-01'), null, new Date('1969-12-31')],
  at: [new Date(1500), null, new Date(-1)],
  money: [1.1, -0.05, null],
  point: [{ x: 1, tag: 'p' }, null, { x: null, tag: 'q' }],
};
const DTYPES = [
  'int64',
  'uint8',
  'float32',
  'bool',
  'string',
  'string',
  'float64',
  'date',
  'date',
  'float64',
  undefined,
];
const COLUMNAR = [
  ...['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli'].map((it) => `${it}.parquet`),
  'plain.arrow',
  'lz4.feather',
  'zstd.arrows',
];

for (const name of COLUMNAR) {
  test(`pyarrow's ${name} is read, from a path or a stream`, async (t) => {
    const table = await read(fixture(name));
    t.deepEqual([plain(table), dtypes(table)], [TABLE, DTYPES]);
    t.deepEqual(plain(await read(streamOf(gzipSync(bytesOf(name))), { columns: ['KIND', 'id'] })), {
      kind: TABLE.kind,
      id: TABLE.id,
    });
  });
}

for (const name of ['a.parquet', 'a.arrow']) {
  test(`${name} gives back the values and dtypes that were written`, async (t) => {
    const [path, table] = [folder(t)(name), await read(fixture('plain.arrow'))];
    await write(path, table);
    t.deepEqual([plain(await read(path)), dtypes(await read(path))], [TABLE, DTYPES]);
    await write(path, { name: table.name.slice(0, 0), lists: table.lists.slice(3) });
    t.deepEqual(dtypes(await read(createReadStream(path))), ['string', 'float64']);
    await write(path, { n: arange(300_000) });
    t.deepEqual((await read(path)).n.values, arange(300_000));
  });
}

test("DuckDB's Parquet is read", async (t) => {
  t.deepEqual(plain(await read(fixture('duckdb.parquet'))), {
    n: [0, 1, 2],
    key: ['k0', 'k1', 'k0'],
    pair: [
      [0n, 1n],
      [1n, 2n],
      [2n, 3n],
    ],
    price: [0, 1.25, 2.5],
  });
});

test('values that no dtype holds become text, even if only a later batch has one', async (t) => {
  t.deepEqual(plain(await read(fixture('fine.arrow'))), {
    at: ['1970-01-01T00:00:00.001Z', '1970-01-01T00:00:00.001000001Z'],
    money: ['1', '12345678901234567890.5'],
    time: ['01:02:03', '00:00:00.0005'],
    bytes: ['text', '\\xff00'],
  });
  await rejects(t, read(fixture('fine.arrow'), { types: { at: 'date' } }), 'PARSE', /row 2.*millisecond/);
});

test("Pillow's images are read, and ours read back", async (t) => {
  const rgb = ndarray(
    Uint8Array.from(arange(18), (it) => 10 * it),
    [2, 3, 3],
  );
  same(t, await read(fixture('rgb.png')), rgb);
  same(t, await read(fixture('palette.png')), rgb);
  same(t, await read(fixture('bits.png')), asarray([[255, 0]], { dtype: 'uint8' }));
  same(t, await read(fixture('deep.png')), asarray([[1, 65000]], { dtype: 'uint16' }));
  const path = folder(t)('a.png');
  for (const image of [rgb, cube('uint8'), cube('uint16'), rgb.view('...', 0)]) {
    await write(path, image);
    same(t, await read(path), image);
  }
  await rejects(t, write(path, [[0.5]]), 'RANGE', /0 to 255/);
  await rejects(t, write(path, [1, 2]), 'SHAPE', /height, width/);
});

test('a worksheet reads as the table that it shows', async (t) => {
  const book = fixture('book.xlsx');
  t.deepEqual(plain(await read(book)), {
    id: ['007', '8'],
    city: ['Oslo, Norway', 'Lima'],
    price: [1.5, null],
    day: ['2024-03-01', '2024-03-02T10:30:00'],
  });
  t.deepEqual(
    [plain(await read(book, { sheet: '2024' })), plain(await read(book, { sheet: 1 }))],
    [{ n: [5] }, { n: [5] }],
  );
  t.deepEqual(plain(await read(book, { decimal: ',' })).price, [1.5, null]);
  await rejects(t, read(book, { sheet: 'May' }), 'KEY', /the sheets are 'Sales', '2024'/);
  await rejects(t, read(book, { types: { city: 'number' } }), 'PARSE', /row 5, column 'city'/);
  await rejects(t, write(folder(t)('a.xlsx'), [1]), 'UNSUPPORTED', /only read/);
});

const DAMAGED = [
  'none.parquet',
  'zstd.parquet',
  'plain.arrow',
  'zstd.arrows',
  'fortran.npy',
  'rgb.png',
  'book.xlsx',
];

for (const name of DAMAGED) {
  test(`${name} cut short is an error, and with bytes changed never worse than one`, async (t) => {
    const [bytes, draw] = [bytesOf(name), draws(5)];
    // The last 8 bytes of an Arrow stream are its end mark, which is optional.
    const nearEnd = bytes.length - (name.endsWith('.arrows') ? 9 : 8);
    for (const length of [9, bytes.length >> 1, nearEnd, bytes.length - 1])
      await rejects(t, read(folder(t, { [name]: bytes.subarray(0, length) })(name)), 'PARSE');
    for (let trial = 0; trial < 40; trial++) {
      const changed = Buffer.from(bytes);
      changed[8 + draw(bytes.length - 8)] = draw(256);
      const code = await read(streamOf(changed)).then(
        () => 'none',
        (error) => error.code,
      );
      t.regex(code, /^(none|ERR_DECKLE_(?!INTERNAL))/);
    }
  });
}

test('a batch with no columns cannot claim endless rows', async (t) => {
  const bytes = bytesOf('fine.arrow');
  [bytes[765], bytes[1156]] = [36, 44];
  await rejects(t, read(streamOf(bytes)), 'PARSE', /a batch claims \d+ rows/);
});
