import {
  createReadStream,
  existsSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { arange } from 'deckle';
import { DataFile, formatOf, read, readBatches, write } from 'deckle/io';
import { same } from '../expect.js';
import { fixture, folder, gathered, plain, rejects, streamOf } from './scratch.js';

const SMALL = 'plain.arrow zstd.arrows snappy.parquet big-endian.npy rgb.png book.xlsx deflated.npz';
const quiet = { onWarning() {} };

test('bytes are read as their file is, from any offset, and are left as they were', async (t) => {
  for (const name of SMALL.split(' ')) {
    const content = readFileSync(fixture(name));
    const bytes = new Uint8Array(new SharedArrayBuffer(content.length + 3), 3);
    bytes.set(content);
    const expected = await read(fixture(name), quiet);
    same(t, await read(bytes, quiet), expected, name);
    same(t, await read(gzipSync(bytes), quiet), expected, name);
    t.true(content.equals(bytes));
  }
});

test('bytes stream in batches, and can be scanned first', async (t) => {
  const bytes = Buffer.from(`n,text\n${`1,${'x'.repeat(997)}\n`.repeat(10_000)}`);
  const batches = await gathered(readBatches(bytes));
  t.true(batches.length > 1);
  t.is(
    batches.reduce((sum, { n }) => sum + n.length, 0),
    10_000,
  );
  const file = await DataFile.open(bytes);
  t.is((await file.scan()).rows, 10_000);
  t.is((await file.read()).n.length, 10_000);
  await file.close();
});

test('bytes that are empty, transferred or of another kind are refused', async (t) => {
  await rejects(t, read(new Uint8Array(0)), 'PARSE', /empty/);
  await rejects(t, read(new Float64Array(2)), 'TYPE', /Uint8Array/);
  const bytes = new TextEncoder().encode('a\n1\n');
  structuredClone(bytes, { transfer: [bytes.buffer] });
  await rejects(t, read(bytes), 'TYPE', /detached/);
});

/** A Zstandard frame with a window of 128 KiB. Each block is text, or `[character, count]` for a run. */
function frame(...blocks) {
  const parts = blocks.flatMap((block, at) => {
    const isRun = Array.isArray(block);
    const header = Buffer.alloc(3);
    header.writeUIntLE(8 * (isRun ? block[1] : block.length) + 2 * isRun + (at === blocks.length - 1), 0, 3);
    return [header, Buffer.from(isRun ? block[0] : block)];
  });
  return Buffer.concat([Buffer.from('28b52ffd0038', 'hex'), ...parts]);
}

const SKIPPABLE = Buffer.from('5b2a4d1803000000616263', 'hex');

test('zstd is found by its mark, through several frames and skippable ones', async (t) => {
  const bytes = Buffer.concat([
    SKIPPABLE,
    frame('a,b\n1,', ['x', 3]),
    SKIPPABLE,
    frame(''),
    frame('\n2,y\n'),
    SKIPPABLE,
  ]);
  for (const from of [bytes, streamOf(bytes, 1), folder(t, { 'a.csv': bytes })('a.csv')])
    t.deepEqual(plain(await read(from)), { a: [1, 2], b: ['xxx', 'y'] });
  const file = await DataFile.open(bytes);
  t.false(file.gzipped);
  await file.close();
});

test('zstd that is cut short, damaged or too greedy is an error', async (t) => {
  const path = folder(t)('a.csv.zst');
  await write(path, { city: ['Oslo', 'Lima'] });
  const bytes = readFileSync(path);
  for (let length = 4; length < bytes.length; length++)
    await rejects(t, read(bytes.subarray(0, length)), 'PARSE', /the zstd data is cut short/);
  await rejects(t, read(Buffer.concat([bytes, SKIPPABLE.subarray(0, 9)])), 'PARSE', /cut short/);
  await rejects(t, read(Buffer.concat([bytes, Buffer.from('not a frame')])), 'PARSE', /damaged/);
  bytes.write('R', bytes.indexOf('Lima'));
  await rejects(t, read(bytes), 'PARSE', /damaged.*checksum/);
  const greedy = frame('a\n1\n');
  greedy[5] = 0xa8;
  await rejects(t, read(greedy), 'LIMIT', /128 MiB/);
});

test('zstd that stands for gigabytes is decompressed only as far as it is read', async (t) => {
  const rows = Array.from({ length: 40_000 }, () => [['x', 1 << 17], '\n']).flat();
  const file = await DataFile.open(frame('text\n', ...rows));
  const { value } = await file.batches().next();
  await file.close();
  t.true(value.text.length > 0 && value.text.length < 100);
});

test('.zst compresses any format', async (t) => {
  const table = { n: arange(300_000) };
  for (const name of ['a.csv.zst', 'a.jsonl.ZST', 'a.parquet.zst', 'a.arrow.zst']) {
    const path = folder(t)(name);
    await write(path, table);
    t.is(readFileSync(path).toString('hex', 0, 4), '28b52ffd');
    t.true((await read(path)).n.values.every((value, at) => value === at));
    t.is(
      (await gathered(readBatches(createReadStream(path)))).reduce((sum, { n }) => sum + n.length, 0),
      300_000,
    );
  }
  t.deepEqual(['A.CSV.ZST', 'a.zst', 'a.npz'].map(formatOf), ['csv', undefined, 'npz']);
});

const SHRANK = /the file shrank from \d+ to \d+ bytes while it was being read/;

/** Reads a file, and calls `change` once after the first batch. Gives the number of rows. */
async function countRows(from, change) {
  let rows = 0;
  for await (const batch of readBatches(from)) {
    if (rows === 0) change();
    rows += Object.values(batch)[0].length;
  }
  return rows;
}

const LINE = `{"text":"${'x'.repeat(1012)}"}\n`;
/** Cut at the end of a line, and beyond what is read ahead. */
const LINES = LINE.repeat(20 << 10);
const CUT = 18 << 20;

test('a text file that shrinks while it is read is an error', async (t) => {
  for (const [name, from] of [
    ['a.tsv', (path) => path],
    ['a.ndjson', (path) => path],
    ['a.ndjson', createReadStream],
  ]) {
    const path = folder(t, { [name]: LINES })(name);
    await rejects(
      t,
      countRows(from(path), () => truncateSync(path, CUT)),
      'PARSE',
      SHRANK,
    );
  }
});

test('a columnar file that shrinks while it is read is an error', async (t) => {
  for (const name of ['a.parquet', 'a.arrow']) {
    const path = folder(t)(name);
    await write(path, { n: arange(300_000) });
    await rejects(
      t,
      countRows(path, () => truncateSync(path, statSync(path).size >> 1)),
      'PARSE',
      SHRANK,
    );
  }
  const stream = readFileSync(fixture('zstd.arrows'));
  const path = folder(t, { 'a.arrows': stream })('a.arrows');
  const file = await DataFile.open(path);
  truncateSync(path, 8 + stream.readUInt32LE(4));
  await rejects(t, file.read(), 'PARSE', SHRANK);
  await file.close();
});

test('a file that shrinks between two passes is an error', async (t) => {
  const path = folder(t, { 'a.csv': 'a\n1\n2\n' })('a.csv');
  const file = await DataFile.open(path);
  await file.scan();
  truncateSync(path, 4);
  await rejects(t, file.read(), 'PARSE', SHRANK);
  await file.close();
});

test('a file that is replaced by a shorter one while it is read is read whole', async (t) => {
  const at = folder(t, { 'a.ndjson': LINES });
  const replace = () => {
    writeFileSync(at('new'), LINE);
    renameSync(at('new'), at('a.ndjson'));
  };
  t.is(await countRows(at('a.ndjson'), replace), 20 << 10);
});

const KERNEL_FILE = '/sys/class/net/lo/mtu';

(existsSync(KERNEL_FILE) ? test : test.skip)(
  'a file that only claims more bytes than it has is read',
  async (t) => {
    t.is(await read(KERNEL_FILE), Number(readFileSync(KERNEL_FILE, 'utf8')));
  },
);
