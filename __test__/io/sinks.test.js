import { execFileSync, spawn, spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { write } from 'deckle/io';
import { outcome } from '../cli/run.js';
import { fixture, folder } from './scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const onLinux = process.platform === 'linux' ? test : test.skip;
const textOf = (path) => readFileSync(path, 'utf8');

/** The arguments of Node that run the body of an async function, which has `read`, `write` and `DataFile`. */
const program = (body) => [
  '--eval',
  `const { read, write, DataFile } = require(${JSON.stringify(join(ROOT, 'dist/io.cjs'))});
  (async () => { ${body} })().catch((error) => { console.error(error.code); process.exitCode = 1; });`,
];

test('a short write to standard output is an error', async (t) => {
  const body = `await write(process.stdout, { n: new Float64Array(20000) }, { format: 'csv' })`;
  const args = ['-c', 'ulimit -f 8; exec "$@" > out.csv', 'sh', process.execPath, ...program(body)];
  t.like(await outcome(spawn('sh', args, { cwd: folder(t)() })), { status: 1, err: 'EFBIG\n' });
});

test('standard output that is a file keeps the order of writes, and a replaced write method is used', async (t) => {
  const body = `console.log('before');
    await write(process.stdout, { n: [1] }, { format: 'csv' });
    const put = process.stdout.write;
    process.stdout.write = (chunk, done) => put.call(process.stdout, Buffer.from(chunk).toString().toUpperCase(), done);
    await write(process.stdout, { n: [2] }, { format: 'csv' });`;
  const at = folder(t);
  await outcome(
    spawn('sh', ['-c', 'exec "$@" > out', 'sh', process.execPath, ...program(body)], { cwd: at() }),
  );
  t.is(textOf(at('out')), 'before\nn\n1\nN\n2\n');
});

onLinux('a path to a descriptor is written at its position, and left open', async (t) => {
  const at = folder(t);
  const fd = openSync(at('log'), 'w');
  t.teardown(() => closeSync(fd));
  symlinkSync(`/dev/fd/${fd}`, at('link'));
  symlinkSync('/proc/self/fd', at('descriptors'));
  const paths = [
    `/dev/fd/${fd}`,
    `/proc/self/fd/${fd}`,
    `/proc/thread-self/fd/${fd}`,
    at('link'),
    at(`descriptors/${fd}`),
  ];
  for (const path of paths) {
    writeSync(fd, '>');
    await write(path, [1], { format: 'json' });
  }
  t.is(textOf(at('log')), '>[1]\n'.repeat(paths.length));
});

onLinux("another process's descriptor is appended to", async (t) => {
  const path = folder(t, { log: 'old\n' })('log');
  const fd = openSync(path, 'a');
  t.teardown(() => closeSync(fd));
  await outcome(
    spawn(process.execPath, program(`await write('/proc/${process.pid}/fd/${fd}', [1], { format: 'json' })`)),
  );
  t.is(textOf(path), 'old\n[1]\n');
});

const withTools = (...tools) =>
  tools.every((tool) => !spawnSync(tool, ['--version']).error) ? onLinux : test.skip;
const aclOf = (path) =>
  execFileSync('getfacl', ['--absolute-names', '--numeric', path], { encoding: 'utf8' });

withTools('setfacl', 'getfacl')(
  "replacing a file keeps its ACL, and does not add its folder's",
  async (t) => {
    const at = folder(t, { 'listed.csv': 'old', 'bare.csv': 'old' });
    chmodSync(at('bare.csv'), 0o640);
    execFileSync('setfacl', ['--set', 'u::rw,u:4321:rw,g::-,o::-', at('listed.csv')]);
    execFileSync('setfacl', ['--default', '--modify', 'u:1234:rw', at()]);
    for (const name of ['listed.csv', 'bare.csv']) {
      const before = aclOf(at(name));
      await write(at(name), { a: [1] });
      t.deepEqual([aclOf(at(name)), textOf(at(name))], [before, 'a\n1\n']);
    }
    await write(at('new.csv'), { a: [1] });
    t.regex(aclOf(at('new.csv')), /^user:1234:rw-$/m);
  },
);

withTools('setfattr', 'getfattr')('replacing a file keeps its extended attributes', async (t) => {
  const path = folder(t, { 'a.csv': 'old' })('a.csv');
  execFileSync('setfattr', ['--name', 'user.origin', '--value', 'survey', path]);
  await write(path, { a: [1] });
  t.is(
    execFileSync('getfattr', ['--absolute-names', '--only-values', '--name', 'user.origin', path], {
      encoding: 'utf8',
    }),
    'survey',
  );
});

// Only root can make a file that belongs to someone else.
(process.getuid?.() === 0 ? test : test.skip)(
  'a file whose group the writer is not in keeps that group',
  async (t) => {
    const at = folder(t, { 'short.csv': 'old', 'long.csv': 'old and much longer' });
    chmodSync(at(), 0o777);
    for (const name of ['short.csv', 'long.csv']) {
      chownSync(at(name), 4321, 1234);
      chmodSync(at(name), 0o640);
      const body = `process.setgroups([]); process.setgid(4321); process.setuid(4321); await write('${name}', { a: [1, 2] })`;
      t.like(await outcome(spawn(process.execPath, program(body), { cwd: at() })), { status: 0 });
      const { uid, gid, mode } = statSync(at(name));
      t.deepEqual([uid, gid, mode & 0o777, textOf(at(name))], [4321, 1234, 0o640, 'a\n1\n2\n']);
    }
    t.deepEqual(readdirSync(at()), ['long.csv', 'short.csv']);
  },
);

/** Runs a program under Node's permission model, with leave to load deckle and whatever `flags` add. */
function confined(flags, body) {
  const model = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const base = [model, '--no-warnings', '--allow-addons', `--allow-fs-read=${ROOT}*`];
  return outcome(spawn(process.execPath, [...base, ...flags, ...program(body)]));
}

const LEAVES = {
  'to read and write a folder': (at) => [`--allow-fs-read=${at('*')}`, `--allow-fs-write=${at('*')}`],
  'only to write a folder': (at) => [`--allow-fs-write=${at('*')}`],
  'for just the files': (at) =>
    ['old.csv', 'new.csv'].flatMap((name) => [`--allow-fs-read=${at(name)}`, `--allow-fs-write=${at(name)}`]),
};

for (const [leave, flagsFor] of Object.entries(LEAVES)) {
  test(`the permission model lets files be written with leave ${leave}`, async (t) => {
    const at = folder(t, { 'old.csv': 'old and longer' });
    chmodSync(at('old.csv'), 0o640);
    const body = `for (const path of ${JSON.stringify([at('old.csv'), at('new.csv')])}) {
      await write(path, { a: [1] });
      await write(path, (async function* () { yield { b: [2] }; yield { c: [3] }; })()).catch(() => {});
    }`;
    t.like(await confined(flagsFor(at), body), { status: 0, err: '' });
    t.deepEqual(
      readdirSync(at()).map((name) => [name, textOf(at(name))]),
      [
        ['new.csv', 'a\n1\n'],
        ['old.csv', 'a\n1\n'],
      ],
    );
    t.is(statSync(at('old.csv')).mode & 0o777, 0o640);
  });
}

test('the permission model lets files be read with no leave to write', async (t) => {
  const at = folder(t, {
    'a.parquet.gz': gzipSync(readFileSync(fixture('duckdb.parquet'))),
    'a.csv': 'n\n1\n2\n',
  });
  const body = `console.log((await read(${JSON.stringify(at('a.parquet.gz'))})).n.length);
    const file = await DataFile.open(require('node:fs').createReadStream(${JSON.stringify(at('a.csv'))}));
    console.log((await file.scan()).rows, (await file.read()).n.length);`;
  t.like(await confined([`--allow-fs-read=${at('*')}`], body), { status: 0, out: '3\n2 2\n' });
});

test('the permission model still refuses a file with no leave', async (t) => {
  const at = folder(t, { 'a.parquet': readFileSync(fixture('duckdb.parquet')) });
  mkdirSync(at('out'));
  const path = JSON.stringify(at('a.parquet'));
  for (const body of [
    `await read(${path})`,
    `await write(${path}, { a: [1] })`,
    `await write('/dev/fd/1', [1], { format: 'json' })`,
  ])
    t.like(await confined([`--allow-fs-write=${at('out/*')}`], body), {
      status: 1,
      out: '',
      err: 'ERR_ACCESS_DENIED\n',
    });
});
