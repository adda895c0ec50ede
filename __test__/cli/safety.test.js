import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import test from 'ava';
import { BINARY, outcome, shell } from './run.js';

const LONG = `a,b\n${'12345,some text\n'.repeat(600_000)}`;

test('every command has help with an example and its cost in memory', async (t) => {
  const { run } = shell(t);
  for (const name of 'find unique group join set sort apply sample convert info'.split(' ')) {
    const { status, out } = await run(`${name} --help`);
    t.is(status, 0);
    t.regex(out, new RegExp(`Memory: .*Examples:\n  deckle ${name} `, 's'));
  }
});

test('bad usage exits with 2 and bad data with 1, each naming the cause', async (t) => {
  const { fails } = shell(t, { 'a.csv': 'id,v\n1,2\n', 'cut.csv': 'id,v\n1,2\n3' });
  await fails('', 2, /Usage/);
  await fails('gruop a.csv', 2, /Did you mean group/);
  await fails('join a.csv a.csv', 2, /--on/);
  await fails('group a.csv --by key', 2, /no column 'key'; the columns are 'id', 'v'/);
  await fails('group a.csv --by id --agg total(v)', 2, /sum, prod/);
  await fails('apply t=v^2 a.csv', 2, /\*\*/);
  await fails('sort a.csv --type key=string', 2, /no column 'key'/);
  await fails('convert a.csv a.docx', 2, /--to/);
  await fails('join - - --on id', 2, /standard input/, 'id\n1\n');
  await fails('sort absent.csv', 1, /absent\.csv: there is no such file/);
  await fails('sort a.csv -o . --to csv', 1, /is a folder/);
  await fails('sort cut.csv', 1, /cut\.csv, line 3: expected 2 cells/);
});

test('-o may name the input, and an error leaves it as it was', async (t) => {
  const { run, fails, at } = shell(t, { 'a.csv': 'a\n2\n1\n', 'late.csv': `${LONG}x,y\n` });
  await run('sort a.csv -o a.csv');
  t.is(readFileSync(at('a.csv'), 'utf8'), 'a\n1\n2\n');
  await fails('apply c=a+1 late.csv -o late.csv', 1, /line 600002/);
  t.true(readFileSync(at('late.csv'), 'utf8') === `${LONG}x,y\n`);
  t.deepEqual(readdirSync(at()), ['a.csv', 'late.csv']);
});

for (const target of ['old.csv', 'old.parquet']) {
  test(`Ctrl-C leaves ${target} and no temporary file`, async (t) => {
    const { start, at } = shell(t, { [target]: 'old' });
    const child = start(`convert - ${target}`);
    const ended = outcome(child);
    child.stdin.write(LONG);
    while (readdirSync(at()).length < 2 && child.exitCode === null) await setTimeout(20);
    child.kill('SIGINT');
    t.like(await ended, { signal: 'SIGINT', err: '' });
    t.deepEqual([readdirSync(at()), readFileSync(at(target), 'utf8')], [[target], 'old']);
  });
}

test('a write that the system refuses leaves the old file', async (t) => {
  const { at } = shell(t, { 'long.csv': LONG, 'old.csv': 'old' });
  const limited = spawn(
    'sh',
    ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, BINARY, 'convert', 'long.csv', 'old.csv'],
    { cwd: at() },
  );
  const { status, err } = await outcome(limited);
  t.deepEqual(
    [status, readdirSync(at()), readFileSync(at('old.csv'), 'utf8')],
    [1, ['long.csv', 'old.csv'], 'old'],
  );
  t.regex(err, /^deckle: old\.csv: .*EFBIG\)\n$/);
});

test('a closed pipe ends the command quietly', async (t) => {
  const child = shell(t, { 'long.csv': LONG }).start('convert long.csv -');
  const ended = outcome(child);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  t.like(await ended, { status: 0, err: '' });
});

test('a formula in a .csv file warns once and names the flag that guards it', async (t) => {
  const { run, at } = shell(t, { 'a.csv': 'a,b\n=1+1,-2\n@x,3\n' });
  t.regex((await run('convert a.csv b.csv')).err, /^deckle: [^\n]*'=1\+1'[^\n]*--spreadsheet[^\n]*\n$/);
  t.is(
    (await run('convert a.csv b.csv --quiet')).err + (await run('convert a.csv b.csv --spreadsheet')).err,
    '',
  );
  t.is(readFileSync(at('b.csv'), 'utf8'), "\ufeffa,b\n'=1+1,-2\n'@x,3\n");
});

/** Runs a script of the shell, in which `deckle` is the command. */
const script = (at, text) =>
  outcome(
    spawn('sh', ['-c', `deckle() { "$NODE" "$BINARY" "$@"; }; ${text}`], {
      cwd: at(),
      env: { ...process.env, NODE: process.execPath, BINARY },
    }),
  );

test('standard output that takes only a part of a write is an error', async (t) => {
  // A limit of one block is 512 or 1024 bytes, and each of these results is longer.
  const names = Array.from({ length: 200 }, (_, at) => `c${at}`);
  const { at } = shell(t, { 'a.csv': `${names}\n${names}\n` });
  for (const line of [
    'sort a.csv',
    'convert a.csv - --to parquet',
    'sort a.csv -o /dev/fd/1',
    'info a.csv',
    'group --help',
  ]) {
    const { status, err } = await script(at, `ulimit -f 1; deckle ${line} > out`);
    t.is(status, 1, line);
    t.regex(err, /^deckle: [^\n]*\(EFBIG\)\n$/, line);
  }
});

(existsSync('/dev/full') ? test : test.skip)(
  'a full device is an error, for help and the version too',
  async (t) => {
    const { at } = shell(t, { 'a.csv': 'a\n1\n' });
    for (const line of ['sort a.csv', 'info a.csv', '--help', '--version'])
      t.like(
        await script(at, `deckle ${line} > /dev/full`),
        { status: 1, err: 'deckle: the disk is full (ENOSPC)\n' },
        line,
      );
  },
);

test('-o with the path of a descriptor adds to what is there', async (t) => {
  const { at, run } = shell(t, { 'a.csv': 'a\n1\n', log: 'old\n' });
  await script(
    at,
    `deckle sort a.csv -o /dev/fd/1 >> log; deckle sort a.csv -o /dev/stderr 2>> log
    ln -s /dev/stdout link; deckle sort a.csv -o link >> log; deckle convert a.csv /dev/fd/7 7>> log`,
  );
  t.is(readFileSync(at('log'), 'utf8'), `old\n${'a\n1\n'.repeat(4)}`);
  t.like(await run('sort a.csv -o /dev/stderr'), { status: 0, err: 'a\n1\n' });
  t.like(await script(at, 'deckle sort a.csv -o /dev/fd/1 | cat'), { out: 'a\n1\n' });
});

test('standard input from a file that shrinks is an error', async (t) => {
  const { at } = shell(t, { 'long.csv': `${LONG}${LONG.slice(4)}` });
  const child = spawn(
    'sh',
    ['-c', 'exec "$@" < long.csv', 'sh', process.execPath, BINARY, 'convert', '-', '-'],
    { cwd: at() },
  );
  child.stdout.once('data', () => truncateSync(at('long.csv'), 4));
  const { status, err } = await outcome(child);
  t.is(status, 1);
  t.regex(err, /standard input: the file shrank/);
});
