import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import test from 'ava';
import { BINARY, outcome, shell, wordsOf } from '../cli/run.js';

const FILES = {
  'a.csv': 'city,price,qty\nOslo,1.50,2\nLima,4,1\nOslo,10,\n',
  'b.csv': 'qty,city,price\n3,Rome,2\n',
  'cities.csv': 'city,country\nOslo,Norway\nLima,Peru\n',
};

test('filter keeps the rows where the expression is true, as they were written', async (t) => {
  const { gives } = shell(t, FILES);
  await gives("filter 'qty > 1' a.csv", ['city,price,qty', 'Oslo,1.50,2']);
  await gives("filter 'qty > 9' a.csv", ['city,price,qty']);
  await gives("filter 'qty == null' -", ['city,price,qty', 'Oslo,10,'], FILES['a.csv']);
});

test('select chooses, orders and computes columns, and a comma in a call or a string parts nothing', async (t) => {
  const { gives } = shell(t, FILES);
  await gives('select price,total=price*qty a.csv', ['price,total', '1.50,3', '4,4', '10,']);
  await gives(`select 'top=maximum(price, qty),odd=city == "a,b"' b.csv`, ['top,odd', '3,false']);
});

test('drop leaves out columns', (t) =>
  shell(t, FILES).gives('drop qty,price a.csv', ['city', 'Oslo', 'Lima', 'Oslo']));

test('head gives the first rows, or the first of each key', async (t) => {
  const { gives } = shell(t, FILES);
  await gives('head 1 a.csv', ['city,price,qty', 'Oslo,1.50,2']);
  await gives('head 1 a.csv --per city', ['city,price,qty', 'Oslo,1.50,2', 'Lima,4,1']);
});

test('then chains steps, later ones omit their first file, and flags for output go last', async (t) => {
  const { at, gives } = shell(t, FILES);
  await gives(
    "filter 'price > 1' a.csv then group --by city --agg n=count() then sort --by -n then head 1 -o top.csv",
    [],
  );
  t.is(readFileSync(at('top.csv'), 'utf8'), 'city,n\nOslo,2\n');
  await gives('unique a.csv --on city then join cities.csv --on city then select country --to ndjson', [
    '{"country":"Peru"}',
    '{"country":"Norway"}',
  ]);
});

test('then is an ordinary word as a flag value, as a required argument, or with no step after it', async (t) => {
  const { gives } = shell(t, {
    'in.csv': 'then,v\n2,a\n1,b\n',
    // biome-ignore lint/suspicious/noThenProperty: it is the name of a file
    then: 'then,v\n3,c\n',
    head: 'then,v\n4,d\n',
  });
  await gives('sort --by then head --from csv', ['then,v', '4,d']);
  await gives('select then head --from csv', ['then', '4']);
  await gives('select v in.csv then --from csv', ['v', 'a', 'b', 'c']);
  await gives('sort in.csv --by then then head 1', ['then,v', '1,b']);
});

test("flags for reading cover their own step's files", async (t) => {
  const { gives } = shell(t, { 'left.csv': 'k,v\n1,x\n', 'right.csv': 'k,w\n1,x\n' });
  await gives('head 5 left.csv --null-values x then join right.csv --on k', ['k,v,w', '1,,x']);
  await gives('head 5 left.csv then join right.csv --on k --null-values x', ['k,v,w', '1,x,']);
});

test('a command takes several files, or a glob, and matches their columns by name', async (t) => {
  const { gives } = shell(t, { ...FILES, 'part-1.csv': FILES['a.csv'], 'part-2.csv': FILES['b.csv'] });
  await gives('select city,qty b.csv a.csv', ['city,qty', 'Rome,3', 'Oslo,2', 'Lima,1', 'Oslo,']);
  await gives('group a.csv b.csv --by city', ['city,count', 'Lima,1', 'Oslo,2', 'Rome,1']);
  await gives('join part-*.csv cities.csv --on city --how anti', ['city,price,qty', 'Rome,2,3']);
});

test('join takes validate', (t) =>
  shell(t, FILES).fails('join cities.csv a.csv --on city --validate m:1', 1, /Oslo/));

test('an unknown column in a later step is bad usage, and is reported before any output', async (t) => {
  const { status, out, err } = await shell(t, FILES).run("filter 'qty > 0' a.csv then drop nope");
  t.deepEqual({ status, out }, { status: 2, out: '' });
  t.regex(err, /drop/);
  t.regex(err, /nope/);
});

test('a bad cell is bad data, with its file, line and column', async (t) => {
  const { fails } = shell(t, { ...FILES, 'c.csv': 'city,price,qty\nBern,1,1\nBern,oops,1\n' });
  await fails("filter 'price > 0' a.csv c.csv then sort --by city", 1, /c\.csv.*line 3.*price.*oops/);
});

test('a glob that matches nothing is named', (t) =>
  shell(t, FILES).fails('head 1 *.parquet', 1, /\*\.parquet/));

/** The command, with a TMPDIR in which nothing can be made. */
function withoutTemporaryFiles(t, line) {
  const { at } = shell(t, { file: '' });
  const env = { ...process.env, TMPDIR: at('file/absent') };
  return spawn(process.execPath, [BINARY, ...wordsOf(line)], {
    cwd: at(),
    env,
    stdio: ['pipe', 'pipe', 'pipe'],
  });
}

test('Arrow streams go in and out through pipes with no temporary file', async (t) => {
  const batch = (start) => tableFromArrays({ n: Int32Array.from({ length: 50_000 }, (_, i) => start + i) });
  const child = withoutTemporaryFiles(t, "filter 'n % 25000 == 0' - --from arrow-stream --to arrow-stream");
  const [ended, bytes] = [outcome(child), buffer(child.stdout)];
  child.stdin.end(tableToIPC(batch(0).concat(batch(50_000)), 'stream'));
  t.like(await ended, { status: 0, err: '' });
  t.is((await bytes).readInt32LE(0), -1, 'a stream starts with a continuation mark, and a file with ARROW1');
  t.deepEqual(
    tableFromIPC(await bytes)
      .getChild('n')
      .toArray(),
    Int32Array.of(0, 25_000, 50_000, 75_000),
  );
});

test('one command feeds an Arrow stream to another, which needs no flag to know it', async (t) => {
  const { at } = shell(t, FILES);
  const first = withoutTemporaryFiles(t, `drop qty '${at('a.csv')}' --to arrow-stream`);
  const second = withoutTemporaryFiles(t, 'group - --by city --agg total=sum(price) --to csv');
  first.stdout.pipe(second.stdin);
  const [fed, result] = await Promise.all([outcome(first), outcome(second)]);
  t.like(fed, { status: 0, err: '' });
  t.like(result, { status: 0, out: 'city,total\nLima,4\nOslo,11.5\n' });
});

test('Ctrl-C leaves the old output, and no temporary file', async (t) => {
  const { at, start } = shell(t, { 'out.csv': 'old' });
  const child = start("filter 'v > 0' - --from csv -o out.csv");
  const ended = outcome(child);
  // A pipe holds far less than this, so the command is at work once it is written. Its input stays open.
  await new Promise((resolve) => child.stdin.write(`k,v\n${'some text,1\n'.repeat(1_500_000)}`, resolve));
  child.kill('SIGINT');
  const { status, signal } = await ended;
  t.true(signal === 'SIGINT' || status === 130, `it ended with ${signal ?? status}`);
  t.deepEqual(readdirSync(at()), ['out.csv']);
  t.is(readFileSync(at('out.csv'), 'utf8'), 'old');
});
