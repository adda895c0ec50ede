import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { crc32 } from 'node:zlib';
import test from 'ava';
import { asarray, indices, KeyIndex, setThreads, toArray, toRecords } from 'deckle';
import { refuses, same } from '../expect.js';
import { INDEXES } from '../fixtures/index-tables.js';
import { folder, rejects } from '../io/scratch.js';
import { seeded, times } from '../model/draws.js';
import { FAMILIES } from '../model/families.js';
import { compare } from '../model/naive-keys.js';

const kept = (name) => fileURLToPath(new URL(`../fixtures/index/${name}.index`, import.meta.url));
const descriptionOf = (bytes) => JSON.parse(bytes.subarray(28, 28 + bytes.readUInt32LE(12)));

async function reopened(t, index) {
  const path = folder(t)('keys.index');
  await index.save(path);
  return KeyIndex.open(path, { verify: true });
}

for (const [name, [table, options]] of Object.entries(INDEXES)) {
  test(`the kept file of ${name}, of format version 1, opens and answers`, async (t) => {
    const rows = options?.on ? toRecords(table) : toArray(options?.axis ? table.transpose() : table);
    const firsts = options?.on ? [0, 1, 0, 3, 4] : rows.map((_, at) => at);
    const file = KeyIndex.open(kept(name), { verify: true });
    t.is(readFileSync(kept(name)).readUInt32LE(8), 1);
    for (const index of [file, await reopened(t, file), await reopened(t, new KeyIndex(table, options))]) {
      t.is(index.length, rows.length);
      same(t, index.indices(table), Array.isArray(table) ? firsts : Int32Array.from(firsts));
      t.deepEqual(
        index.get(rows),
        firsts.map((at) => rows[at]),
      );
      t.deepEqual(index.findAll(rows)[0], options?.on ? [0, 2] : [0]);
    }
  });
}

test('a saved index of any family of keys, in any form, answers as a search does', async (t) => {
  const path = folder(t)('keys.index');
  for (const [name, { draw, forms }] of Object.entries(FAMILIES)) {
    const random = seeded(name.length);
    const keys = times(60, () => draw(random));
    const queries = [...times(20, () => draw(random)), ...keys.slice(0, 20)];
    const all = queries.map((query) => keys.flatMap((key, at) => (compare(key, query) === 0 ? [at] : [])));
    for (const form of forms) {
      await new KeyIndex(form.make(keys)).save(path);
      const index = KeyIndex.open(path);
      for (const other of forms)
        t.deepEqual(toArray(index.findAll(other.make(queries))), all, `${name}: ${form.name}, ${other.name}`);
      index.dispose();
    }
  }
});

test.serial('a file has a seed of its own, and answers on any number of threads', async (t) => {
  const at = folder(t);
  const keys = {
    a: times(200_000, (i) => `k${i % 70_001}`),
    b: new Int32Array(200_000).map((_, i) => i % 2),
  };
  const expected = indices(keys, keys);
  for (const threads of [1, 5]) {
    setThreads(threads);
    await new KeyIndex(keys).save(at(`${threads}`));
    setThreads(7 - threads);
    t.true(
      KeyIndex.open(at(`${threads}`))
        .indices(keys)
        .every((position, i) => position === expected[i]),
    );
  }
  setThreads(2);
  t.notDeepEqual(...['1', '5'].map((name) => descriptionOf(readFileSync(at(name))).seed));
});

test('an index of nothing, and one of a few keys many times over, are small files', async (t) => {
  t.deepEqual((await reopened(t, new KeyIndex([]))).indices(['a']), [-1]);
  const path = folder(t)('few.index');
  await new KeyIndex(new Uint8Array(100_000).map((_, at) => at % 3)).save(pathToFileURL(path));
  t.true(statSync(path).size < 10 * 100_000);
  t.deepEqual(KeyIndex.open(pathToFileURL(path)).findAll(2).slice(0, 2), [2, 5]);
});

test('saving over a file in use leaves its readers on the old one', async (t) => {
  const at = folder(t);
  const version = (number) =>
    new KeyIndex({ id: times(5000, (i) => i), version: times(5000, () => number) }, { on: 'id' });
  await version(1).save(at('real'));
  symlinkSync('real', at('link'));
  const old = KeyIndex.open(at('link'));
  await version(2).save(at('link'));
  t.deepEqual([old.get(4999).version, KeyIndex.open(at('real')).get(4999).version], [1, 2]);
  await old.save(at('real'));
  t.deepEqual([KeyIndex.open(at('link')).get(0).version, readdirSync(at())], [1, ['link', 'real']]);
});

test('a save outlives a dispose, and one that is aborted or fails leaves the old file', async (t) => {
  const at = folder(t);
  const index = new KeyIndex(['old']);
  const saving = index.save(at('keys'));
  index.dispose();
  await saving;
  await rejects(t, index.save(at('keys')), 'TYPE', /disposed/);
  const other = new KeyIndex(new Float64Array(1e6).map((_, i) => i));
  const controller = new AbortController();
  const aborted = other.save(at('keys'), { signal: controller.signal });
  setImmediate(() => controller.abort(new Error('enough')));
  await t.throwsAsync(aborted, { message: 'enough' });
  await t.throwsAsync(other.save(at('absent/keys')), { code: 'ENOENT' });
  await rejects(t, other.save(5), 'TYPE', /path/);
  t.deepEqual([KeyIndex.open(at('keys')).get('old'), readdirSync(at())], ['old', ['keys']]);
});

test('where a file cannot be replaced, save refuses to change it in place', async (t) => {
  const at = folder(t);
  await new KeyIndex(['old']).save(at('keys'));
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const program = `new (require('deckle').KeyIndex)(['new']).save(process.argv[1]).catch((it) => console.log(it.code))`;
  const flags = [
    flag,
    '--no-warnings',
    '--allow-addons',
    '--allow-fs-read=*',
    `--allow-fs-write=${at('keys')}`,
  ];
  t.is(
    String(execFileSync(process.execPath, [...flags, '--eval', program, at('keys')])),
    'ERR_DECKLE_UNSUPPORTED\n',
  );
  t.is(KeyIndex.open(at('keys')).get('old'), 'old');
});

test('a file that is no index, is cut short, is longer or is of a later version is refused at open', (t) => {
  const at = folder(t);
  const whole = readFileSync(kept('table'));
  const opening = (bytes) => () => {
    writeFileSync(at('bad'), bytes);
    KeyIndex.open(at('bad'));
  };
  for (const text of ['', 'a,b\n1,2\n'.repeat(9)])
    refuses(t, opening(text), 'PARSE', /bad: this is not an index/);
  for (let length = 1; length < whole.length; length += length < 40 ? 1 : 97)
    refuses(t, opening(whole.subarray(0, length)), 'PARSE', /cut short/);
  refuses(t, opening(whole.subarray(0, -1)), 'PARSE', /cut short/);
  refuses(t, opening(Buffer.concat([whole, Buffer.of(0)])), 'PARSE', /damaged/);
  refuses(t, opening(Buffer.from(whole).fill(2, 8, 9)), 'UNSUPPORTED', /version 2/);
  t.is(t.throws(opening('no')).file, at('bad'));
  mkdirSync(at('folder'));
  refuses(t, () => KeyIndex.open(at('folder')), 'PARSE', /not a regular file/);
  t.throws(() => KeyIndex.open(at('absent')), { code: 'ENOENT' });
  refuses(t, () => KeyIndex.open(), 'TYPE', /path/);
  refuses(t, () => KeyIndex.open(kept('table'), { verify: 1 }), 'TYPE', /verify/);
});

test('verify finds a changed bit anywhere, and save does not vouch for one', async (t) => {
  const at = folder(t);
  const whole = readFileSync(kept('columns'));
  for (let byte = 12; byte < whole.length; byte++) {
    writeFileSync(at('bad'), whole.with(byte, whole[byte] ^ (1 << (byte % 8))));
    refuses(t, () => KeyIndex.open(at('bad'), { verify: true }), 'PARSE', /damaged|cut short/);
  }
  await rejects(t, KeyIndex.open(at('bad')).save(at('copy')), 'PARSE', /checksum/);
});

/** The same buffers under another description, with a header that is in order. */
function redescribed(bytes, change) {
  const description = descriptionOf(bytes);
  change(description);
  const text = Buffer.from(JSON.stringify(description));
  const aligned = (length) => Math.ceil((28 + length) / 64) * 64;
  const head = Buffer.concat([bytes.subarray(0, 28), text], aligned(text.length));
  const file = Buffer.concat([head, bytes.subarray(aligned(bytes.readUInt32LE(12)))]);
  file.writeUInt32LE(text.length, 12);
  file.writeBigUInt64LE(BigInt(file.length), 16);
  file.writeUInt32LE(crc32(text, crc32(file.subarray(0, 24))), 24);
  return file;
}

test('a member of the description that is not known is ignored', (t) => {
  const at = folder(t, {
    keys: redescribed(readFileSync(kept('strings')), (it) => Object.assign(it, { more: 1 })),
  });
  t.is(KeyIndex.open(at('keys')).indices('abc'), 2);
});

test('a table with no empty slot ends every probe', async (t) => {
  const path = folder(t)('full');
  await new KeyIndex(times(100_000, (at) => `key ${at}`)).save(path);
  const bytes = readFileSync(path);
  const slots = 8 * descriptionOf(bytes).slots[0].length;
  writeFileSync(
    path,
    bytes.fill(Buffer.of(1, 0, 0, 0, 0, 0, 0, 0), bytes.length - 4 - slots, bytes.length - 4),
  );
  t.deepEqual(new Set(KeyIndex.open(path).indices(times(50_000, (at) => `absent ${at}`))), new Set([-1]));
});

test('no damage to a file gives anything but an answer or a coded error', (t) => {
  const at = folder(t);
  const WORDS = [0, 1, 2, 7, 255, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
  const VALUES = [
    ...WORDS,
    2 ** 53,
    -1,
    null,
    true,
    [],
    [9],
    ['ragged'],
    'rows',
    'lists',
    'mixed',
    'tuples',
    'uint64',
    'date',
  ];
  const outcomes = new Map();
  const attempt = (action) => {
    try {
      const result = action();
      outcomes.set('answered', 1 + (outcomes.get('answered') ?? 0));
      return result;
    } catch (error) {
      t.regex(String(error.code), /^ERR_DECKLE_(?!INTERNAL)/, error.stack);
      outcomes.set(error.code, 1 + (outcomes.get(error.code) ?? 0));
    }
  };
  const cases = Number(process.env.DECKLE_INDEX_FUZZ ?? 600);
  for (const [name, [table, options]] of Object.entries(INDEXES)) {
    const whole = readFileSync(kept(name));
    const start = 28 + whole.readUInt32LE(12);
    const rows = options?.on ? toRecords(table) : toArray(options?.axis ? table.transpose() : table);
    // A long batch has the whole of the keys read, for the second index.
    const many =
      name === 'columns'
        ? asarray(times(2, () => times(1 << 14, (i) => i % 7)))
        : times(1 << 14, (i) => rows[i % 2]);
    for (let seed = 0; seed < cases; seed++) {
      const random = seeded(seed);
      let bytes = Buffer.from(whole);
      if (seed % 3 === 0) {
        bytes = redescribed(bytes, (description) => {
          const nodes = ['sample', 'table', 'slots', 'repeats'].flatMap((part) => description[part]);
          const target = random(4) ? nodes[random(nodes.length)] : description;
          const members = Object.keys(target);
          target[members[random(members.length)]] = VALUES[random(VALUES.length)];
        });
      } else {
        for (let hits = 1 << random(9); hits > 0; hits--) {
          const place = (start + 3 + random(bytes.length - start - 7)) & ~3;
          bytes.writeUInt32LE(random(2) ? WORDS[random(WORDS.length)] : random(2 ** 32), place);
        }
      }
      writeFileSync(at(name), bytes);
      const index = attempt(() => KeyIndex.open(at(name)));
      if (!index) continue;
      for (const method of ['get', 'findAll', 'contains', 'enrich'])
        for (const queries of [rows, table, rows[seed % rows.length]]) attempt(() => index[method](queries));
      if (seed % 50 === 1) attempt(() => index.indices(many));
      index.dispose();
    }
  }
  t.true(outcomes.get('answered') > cases && outcomes.get('ERR_DECKLE_PARSE') > cases, `${[...outcomes]}`);
});
