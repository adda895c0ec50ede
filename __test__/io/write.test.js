import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import test from 'ava';
import { asarray } from 'deckle';
import { formatOf, read, write } from 'deckle/io';
import { folder, plain, rejects } from './scratch.js';

async function written(data, options) {
  const [stream, chunks] = [new PassThrough(), []];
  stream.on('data', (chunk) => chunks.push(chunk));
  await write(stream, data, { format: 'csv', ...options });
  return Buffer.concat(chunks).toString();
}

async function* batches(...all) {
  for (const batch of all) yield typeof batch === 'function' ? batch() : batch;
}

test('each kind of value has one spelling', async (t) => {
  const records = [
    { x: 0.1, big: 2n ** 62n + 1n, ok: true, day: new Date('2024-03-01'), list: [1, 2] },
    { x: Number.NaN, big: null, ok: false, day: null, list: [] },
  ];
  t.is(
    await written(records),
    'x,big,ok,day,list\n0.1,4611686018427387905,true,2024-03-01,"[1,2]"\nNaN,,false,,[]\n',
  );
  t.is(
    await written(records, { format: 'ndjson', columns: ['big', 'x'] }),
    '{"big":4611686018427387905,"x":0.1}\n{"big":null,"x":null}\n',
  );
  t.is(await written({ f: Float32Array.of(0.1) }, { delimiter: ';', decimal: ',', header: false }), '0,1\n');
  t.is(
    await written(
      asarray([
        [1, 2],
        [3, 4],
      ]),
    ),
    'column1,column2\n1,2\n3,4\n',
  );
  t.is(
    await written(
      asarray([
        [1, 2],
        [3, 4],
      ]),
      { format: 'json' },
    ),
    '[[1,2],[3,4]]\n',
  );
  t.deepEqual([await written(5, { format: 'json' }), await written([], { format: 'json' })], ['5\n', '[]\n']);
  t.is(await written([], { columns: ['a', 'b'] }), 'a,b\n');
});

for (const name of ['a.csv', 'a.tsv', 'a.csv.gz', 'a.json', 'a.jsonl.gz', 'a.parquet', 'a.arrow']) {
  test(`awkward text and nulls come back from ${name}`, async (t) => {
    const text = ['a,b', ' padded ', '"', 'two\r\nlines', '', 'voilà', '\ttab', '😀', null];
    const table = { 'a "name"': text, n: [1e21, -0.5, 5e-324, 2 ** 53, 1, 2, 3, null, 4] };
    const path = folder(t)(name);
    await write(path, table);
    t.deepEqual(plain(await read(path)), table);
    await write(path, { n: [1, null, 2] });
    t.deepEqual(plain(await read(path)), { n: [1, null, 2] });
  });
}

test('a column that starts with nulls takes the type of its first value', async (t) => {
  const path = folder(t)('a.arrow');
  await write(
    path,
    batches({ a: [], b: [] }, { a: [null], b: [{ x: null }] }, { a: ['x'], b: [{ x: [true] }] }),
  );
  t.deepEqual(plain(await read(path)), { a: [null, 'x'], b: [{ x: null }, { x: [true] }] });
});

test('batches are written in the columns and types of the first', async (t) => {
  const at = folder(t);
  await write(at('a.csv.gz'), batches({ a: [1], b: ['x'] }, [{ b: 'y' }]));
  t.is(gunzipSync(readFileSync(at('a.csv.gz'))).toString(), 'a,b\n1,x\n,y\n');
  await write(at('a.parquet'), batches({ a: Int32Array.of(1), b: ['x'] }, { a: [2], b: [null] }));
  t.deepEqual(plain(await read(at('a.parquet'))), { a: [1, 2], b: ['x', null] });
  await rejects(
    t,
    write(at('a.parquet'), batches({ a: Int32Array.of(1) }, { a: [0.5] })),
    'TYPE',
    /'a'.*`types`/,
  );
  await rejects(t, write(at('a.csv'), batches({ a: [1] }, { c: [1] })), 'KEY', /'c'/);
});

test('spreadsheet guards formulas but not numbers, and without it a file warns once', async (t) => {
  const table = { '=a': ['=1+1', '@x', '-5', '+cmd', '-'], n: [-1, -2, -3, -4, -5] };
  t.is(await written(table, { spreadsheet: true }), "\ufeff'=a,n\n'=1+1,-1\n'@x,-2\n-5,-3\n'+cmd,-4\n-,-5\n");
  const warnings = [];
  await write(folder(t)('a.csv'), table, { onWarning: (message) => warnings.push(message) });
  t.is(warnings.length, 1);
});

test('a failure or an abort leaves the old file and nothing else', async (t) => {
  const at = folder(t, { 'a.csv': 'old' });
  const [reason, stopper] = [new Error('stop'), new AbortController()];
  const thrower = () => {
    throw reason;
  };
  await t.throwsAsync(write(at('a.csv'), batches({ a: [1] }, thrower)), { is: reason });
  await t.throwsAsync(write(at('b.csv.gz'), batches({ a: [1] }, thrower)), { is: reason });
  await t.throwsAsync(
    write(at('a.csv'), batches({ a: [1] }, { a: [2] }), {
      signal: stopper.signal,
      onProgress: () => stopper.abort(reason),
    }),
    { is: reason },
  );
  await rejects(t, write(at('a.csv'), ['\ud800']), 'RANGE', /lone surrogate/);
  await rejects(t, write(at('a.docx'), [1]), 'UNSUPPORTED', /`format`/);
  await t.throwsAsync(write(at('absent/a.csv'), [1]), { code: 'ENOENT', message: /absent.a\.csv/ });
  t.deepEqual([readdirSync(at()), readFileSync(at('a.csv'), 'utf8')], [['a.csv'], 'old']);
});

test('replacing a file keeps its mode, and a link to it', async (t) => {
  const at = folder(t, { 'a.csv': 'old' });
  chmodSync(at('a.csv'), 0o640);
  symlinkSync('a.csv', at('link.csv'));
  await write(at('link.csv'), { a: [1] });
  t.deepEqual(
    [
      readFileSync(at('a.csv'), 'utf8'),
      statSync(at('a.csv')).mode & 0o777,
      lstatSync(at('link.csv')).isSymbolicLink(),
    ],
    ['a\n1\n', 0o640, true],
  );
});

test('formatOf reads an extension in any case, before .gz', (t) => {
  t.deepEqual(['A.CSV.GZ', 'a.b.jsonl', 'a.gz', 'csv'].map(formatOf), [
    'csv',
    'ndjson',
    undefined,
    undefined,
  ]);
});
