import { readFileSync } from 'node:fs';
import test from 'ava';
import { DataFile, read, write } from 'deckle/io';
import { fixture, folder, plain, rejects, streamOf } from './scratch.js';

const bytesOf = (name) => readFileSync(fixture(name));

for (const name of ['int96.parquet', 'int96-hinted.parquet']) {
  test(`the timestamps of ${name} keep their year and every digit, at any depth`, async (t) => {
    const last = new Date('9999-12-31');
    t.deepEqual(plain(await read(fixture(name))), {
      at: [last, null, new Date('0001-01-01')],
      fine: ['9999-12-31T23:59:59.999999Z', '2024-03-01T00:00:00.000Z', null],
      nanos: ['1970-01-01T00:00:00.000000001Z', null, '1969-12-31T23:59:59.999999999Z'],
      nested: [{ code: 'twelve bytes', times: [last, null] }, null, { code: null, times: [] }],
    });
    t.deepEqual((await read(fixture(name), { columns: ['nested'] })).nested[0].times, [last, null]);
  });
}

test('a big-endian Arrow stream is refused', async (t) => {
  await rejects(t, read(fixture('big-endian.arrows')), 'PARSE', /big-endian, which cannot be read/);
});

for (const name of ['repeated.arrows', 'repeated.parquet']) {
  test(`a struct of ${name} keeps both fields of one name`, async (t) => {
    const point = { a: 1, a_2: 'x' };
    t.deepEqual(await read(fixture(name)), { point: [point], points: [[point]] });
  });
}

test('a Parquet page must match its checksum', async (t) => {
  const bytes = bytesOf('checksum.parquet');
  t.deepEqual(plain(await read(bytes)), { word: ['north', 'south', 'east'] });
  bytes.write('m', bytes.indexOf('south'));
  await rejects(t, read(bytes), 'PARSE', /checksum/);
});

test('the rows of Parquet whose footer counts none are read', async (t) => {
  t.deepEqual(plain(await read(fixture('uncounted.parquet'))), { word: ['north', 'south', 'east'] });
});

test('an Arrow stream may end after any message, but not inside one', async (t) => {
  const bytes = bytesOf('repeated.arrows');
  const counts = [];
  for (let length = 1; length <= bytes.length; length++) {
    await read(bytes.subarray(0, length), { format: 'arrow' }).then(
      ({ point }) => counts.push([length, point.length]),
      (error) => t.regex(`${error.code} ${error.message}`, /^ERR_DECKLE_PARSE .*cut short/),
    );
  }
  const schemaEnd = 8 + bytes.readUInt32LE(4);
  t.deepEqual(counts, [
    [schemaEnd, 0],
    [bytes.length - 8, 1],
    [bytes.length, 1],
  ]);
  await rejects(t, read(Buffer.concat([bytes, Buffer.from('more')])), 'PARSE', /the file goes on/);
});

test('encrypted Parquet is refused as such, and its plain columns are read', async (t) => {
  for (const from of [fixture, (name) => streamOf(bytesOf(name))]) {
    await rejects(t, read(from('encrypted.parquet')), 'PARSE', /Parquet file is encrypted/);
    await rejects(t, read(from('encrypted-column.parquet')), 'PARSE', /'pin': it is encrypted.*`columns`/);
    t.deepEqual(plain(await read(from('encrypted-column.parquet'), { columns: ['city'] })), {
      city: ['Oslo', 'Lima'],
    });
  }
  t.deepEqual(plain(await read(Buffer.from('PARENT,n\na,1\n'))), { PARENT: ['a'], n: [1] });
});

for (const name of ['unsupported.arrows', 'unsupported.parquet', 'untyped.parquet']) {
  test(`a column of ${name} that cannot be read matters only when it is wanted`, async (t) => {
    t.deepEqual(plain(await read(fixture(name), { columns: ['point', 'city'] })), {
      point: [{ x: 1 }, { x: 2 }],
      city: ['Oslo', 'Oslo'],
    });
    const message = /column 'span': .*cannot be read.*the option `columns`/;
    await rejects(
      t,
      read(fixture(name), { columns: ['span'] }),
      name.startsWith('untyped') ? 'PARSE' : 'TYPE',
      message,
    );
  });
}

test('a file that has no column wanted still has its rows', async (t) => {
  for (const name of ['snappy.parquet', 'plain.arrow']) {
    const file = await DataFile.open(fixture(name));
    t.deepEqual(await file.scan({ columns: [] }), { rows: 3, types: {} });
    await file.close();
  }
});

test('Parquet is written with the codec that is asked for, and Snappy by default', async (t) => {
  const path = folder(t)('a.parquet');
  const table = { word: Array.from({ length: 2000 }, (_, at) => `a long and dull word, number ${at}`) };
  // The codec follows the column's name in the footer, as a zigzag number.
  const codecs = { none: 0, snappy: 1, gzip: 2, brotli: 4, zstd: 6, lz4: 7 };
  for (const [compression, code] of [...Object.entries(codecs), [undefined, codecs.snappy]]) {
    await write(path, table, { compression });
    const bytes = readFileSync(path);
    t.is(bytes[bytes.lastIndexOf('\x18\x04word\x15') + 7], 2 * code, compression);
    t.deepEqual(plain(await read(path)), table);
  }
});

test('compression is refused for any other format', async (t) => {
  for (const name of ['a.csv', 'a.arrow', 'a.npz'])
    await rejects(
      t,
      write(folder(t)(name), { a: [1] }, { compression: 'zstd' }),
      'UNSUPPORTED',
      /`compression` is for Parquet/,
    );
});
