// Each limit on both sides.
import test from 'ava';
import { Column, compile, Ragged, take, unique, zeros } from 'deckle';
import { read, readBatches } from 'deckle/io';
import { refuses } from '../expect.js';
import { folder, rejects } from '../io/scratch.js';
import { inChild } from '../services/child.js';
import { MAKERS } from './arguments.js';

const times = (length, make) => Array.from({ length }, (_, at) => make(at));

/** A Parquet file with no rows, whose one column lies inside `depth` groups. */
function nestedParquet(depth) {
  const count = [((depth + 2) & 127) | 128, (depth + 2) >> 7];
  const [root, group, leaf] = [
    '\x48\x01r\x15\x02\0',
    '\x35\0\x18\x01a\x15\x02\0',
    '\x15\x02\x25\0\x18\x01a\0',
  ];
  const footer = `\x15\x02\x19\xfc${String.fromCharCode(...count)}${root}${group.repeat(depth)}${leaf}\x16\0\x19\x0c\0`;
  const length = Buffer.from(Uint32Array.of(footer.length).buffer).toString('latin1');
  return Buffer.from(`PAR1${footer}${length}PAR1`, 'latin1');
}

test('a Parquet schema is refused before it can overflow the stack', async (t) => {
  const path = folder(
    t,
    Object.fromEntries([60, 129, 10_000].map((depth) => [`${depth}.parquet`, nestedParquet(depth)])),
  );
  t.deepEqual(Object.keys(await read(path('60.parquet'))), ['a']);
  for (const depth of [129, 10_000]) await rejects(t, read(path(`${depth}.parquet`)), 'LIMIT', /64 levels/);
});

test('a text file may have 2^18 columns, and no more', async (t) => {
  const names = times(2 ** 18 + 1, (at) => `c${at}`);
  const path = folder(t, {
    'most.csv': `${names.slice(1)}\n${names.slice(1).map(() => 1)}\n`,
    'more.csv': `${names}\n`,
    'sparse.csv': `${','.repeat(2 ** 19)}a\n`,
    'more.json': `[{${names.map((name) => `"${name}":1`)}}]`,
  });
  t.deepEqual((await read(path('most.csv'), { columns: [names.at(-1)] }))[names.at(-1)].toArray(), [1]);
  for (const name of ['more.csv', 'sparse.csv', 'more.json'])
    await rejects(t, read(path(name)), 'LIMIT', /262144/);
});

test('JSON may nest 64 levels, and no more', async (t) => {
  const path = folder(t, {
    '64.json': JSON.stringify(MAKERS.nested(64)),
    '65.json': JSON.stringify(MAKERS.nested(65)),
  });
  t.deepEqual((await read(path('64.json'))).toArray(), MAKERS.nested(64));
  await rejects(t, read(path('65.json')), 'LIMIT', /64 levels/);
});

test('an expression may have 64 KiB and 256 levels, and no more', (t) => {
  const inside = (depth) => `${'('.repeat(depth)}7${')'.repeat(depth)}`;
  t.is(compile('7'.padEnd(65_536))({}), 7);
  refuses(t, () => compile('7'.padEnd(65_537)), 'LIMIT');
  t.is(compile(inside(256))({}), 7);
  refuses(t, () => compile(inside(257)), 'LIMIT');
});

test('there may be 2^31 - 1 items in lists, and no more', (t) => {
  const empty = zeros([2 ** 31 - 1, 0]);
  t.deepEqual([...Ragged.fromCounts(empty, [2 ** 31 - 2, 1]).counts], [2 ** 31 - 2, 1]);
  refuses(t, () => Ragged.fromCounts(zeros([2 ** 31, 0]), [2 ** 31 - 1, 1]), 'LIMIT');
  refuses(t, () => take(Column.from(['x'.repeat(2 ** 20)]), new Int32Array(2 ** 11)), 'LIMIT');
});

test('an iterable may give 2^25 items, and no more', (t) => {
  t.deepEqual(unique(new Uint8Array(2 ** 25).values()), [0]);
  refuses(t, () => unique(new Uint8Array(2 ** 25 + 1).values()), 'LIMIT', /33554432/);
});

test('inputs that would fill the heap are refused first', async (t) => {
  const codes = await inChild(
    () => {
      function* endless() {
        for (let at = 0; ; at++) yield { at, name: `${at}` };
      }
      const doubled = (depth) => Array.from({ length: depth }).reduce((a) => ({ a, b: a }), 1);
      return [[doubled(40)], endless(), [doubled(24)]].map((keys) => {
        try {
          return deckle.unique(keys).length;
        } catch (error) {
          return error.code;
        }
      });
    },
    { flags: ['--max-old-space-size=200'] },
  );
  t.deepEqual(codes, ['ERR_DECKLE_LIMIT', 'ERR_DECKLE_MEMORY', 'ERR_DECKLE_MEMORY']);
});

test('a Parquet page that claims more memory than there is gives an error, and the next file is read', async (t) => {
  const outcomes = await inChild(
    async () => {
      const [{ read }, fs, os] = await Promise.all(
        ['deckle/io', 'node:fs', 'node:os'].map((it) => import(it)),
      );
      const [sound, folder] = [
        '__test__/fixtures/files/snappy.parquet',
        fs.mkdtempSync(`${os.tmpdir()}/deckle-`),
      ];
      const bytes = fs.readFileSync(sound);
      // The header of the first page, with 2^31 - 1 bytes once decompressed.
      bytes.write('15feffffff0f15084c1502150000002000000000', 6, 'hex');
      fs.writeFileSync(`${folder}/vast.parquet`, bytes);
      const failure = await read(`${folder}/vast.parquet`).catch((error) => error);
      fs.rmSync(folder, { recursive: true });
      return [
        failure.code,
        /2147483647 bytes/.test(failure.message),
        Object.keys(await read(sound)).length > 0,
      ];
    },
    { limitKiB: 1_500_000 },
  );
  t.deepEqual(outcomes, ['ERR_DECKLE_MEMORY', true, true]);
});

test('records that each have another field are refused while there is still memory to say so', async (t) => {
  const outcomes = await inChild(
    () =>
      [30_000, 500].map((length) => {
        try {
          return deckle.unique(Array.from({ length }, (_, at) => ({ [`field${at}`]: at }))).length;
        } catch (error) {
          return error.code;
        }
      }),
    { limitKiB: 1_500_000 },
  );
  t.deepEqual(outcomes, ['ERR_DECKLE_MEMORY', 500]);
});

test('a text record may have 256 MiB, and no more', async (t) => {
  async function* lines(size) {
    yield 'a,b\n1,';
    for (let left = size - 2; left > 0; left -= 2 ** 24) yield Buffer.alloc(Math.min(left, 2 ** 24), 'x');
    yield '\n2,y\n';
  }
  const sizes = async (size) => {
    const found = [];
    for await (const { b } of readBatches(lines(size), { format: 'csv', types: 'string' }))
      for (let at = 0; at < b.length; at++) found.push(b.offsets[at + 1] - b.offsets[at]);
    return found;
  };
  t.deepEqual(await sizes(2 ** 28), [2 ** 28 - 2, 1]);
  await rejects(t, sizes(2 ** 28 + 1), 'LIMIT', /256 MiB/);
});
