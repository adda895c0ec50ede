// Small jobs that once took gigabytes. Each bound is well above what the job needs, and well below what it took.
import { execFile, execFileSync } from 'node:child_process';
import { promisify } from 'node:util';
import test from 'ava';
import { query } from 'deckle/query';
import { BINARY, wordsOf } from '../cli/run.js';
import { folder } from '../io/scratch.js';
import { times } from '../model/draws.js';
import { inChild } from '../services/child.js';
import { fixture, result } from './sources.js';

const LONG_STRINGS = fixture('long-strings.parquet');
const SHOW_PEAK = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => fs.writeSync(2, ' ' + process.resourceUsage().maxRSS))`;

/** What a command prints, once it is seen to succeed within some megabytes. */
async function within(t, limitMB, line, files) {
  const args = ['--import', SHOW_PEAK, BINARY, ...wordsOf(line), '--threads', '2'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: folder(t, files)() });
  const peakMB = Number(stderr.split(' ').at(-1)) / 1000;
  t.true(peakMB < limitMB, `${line} took ${peakMB} MB`);
  return stdout;
}

const lines = (count, make) => `${times(count, make).join('\n')}\n`;

test.serial('Parquet of 120,000 strings of 20 KB is read in batches that are sized in bytes', async (t) => {
  t.is(await within(t, 600, `filter 'text > "b"' '${LONG_STRINGS}' then group`), 'count\n80000\n');
});

test.serial('140,000 rows that join one cell of 20 KB stream', async (t) => {
  const files = {
    'left.csv': `k\n${'1\n'.repeat(140_000)}`,
    'right.csv': `k,text\n1,${'x'.repeat(20_000)}\n`,
  };
  await within(t, 600, 'join left.csv right.csv --on k --to csv -o /dev/null', files);
});

test.serial('the unused fields of NDJSON are skipped, however many names they have', async (t) => {
  const record = (i) => ({
    k: 'a',
    ...Object.fromEntries([1, 7, 13].map((step) => [`f${(i * step) % 2000}`, i])),
  });
  const files = { 'in.ndjson': lines(100_000, (i) => JSON.stringify(record(i))) };
  t.is(await within(t, 400, 'group in.ndjson --by k --to csv', files), 'k,count\na,100000\n');
});

test.serial('an unused field of NDJSON may have another key in each row', async (t) => {
  const at = folder(t, { 'in.ndjson': lines(300_000, (i) => `{"v":1,"extra":{"u${i}":1}}`) });
  t.deepEqual(await result(query(at('in.ndjson')).group([], { v: 'sum(v)' })), { v: [300_000] });
});

test.serial('two tables of 20,000 columns join', async (t) => {
  const table = lines(4, (row) => times(20_000, (column) => (row === 0 ? `c${column}` : row)).join(','));
  const out = await within(t, 600, 'join a.csv b.csv --on c0', { 'a.csv': table, 'b.csv': table });
  const rows = out.trim().split('\n');
  t.deepEqual(
    rows.map((row) => row.split(',').length),
    Array(4).fill(39_999),
  );
  t.true(rows[0].endsWith(',c19999_right'));
});

test.serial('find --all streams a large result', async (t) => {
  const files = {
    'keys.csv': `k\n${'a\n'.repeat(3000)}`,
    'queries.csv': `k,text\n${`a,${'x'.repeat(200)}\n`.repeat(1000)}`,
  };
  await within(t, 400, 'find keys.csv queries.csv --on k --all --to csv -o /dev/null', files);
});

/** What counts against a limit on memory before any program runs. Node 24 reserves over 500 MB. */
function bareKiB() {
  const program = `fs.readFileSync('/proc/self/status', 'utf8').match(/VmData:\\s*(\\d+)/)[1]`;
  return process.platform === 'linux' ? Number(execFileSync(process.execPath, ['-p', program])) : 0;
}

test.serial('a sort that runs out of memory finishes another way, or is a MEMORY error', async (t) => {
  const action = `async () => {
    const { query } = await import('deckle/query');
    let rows = 0;
    try {
      for await (const batch of query(${JSON.stringify(LONG_STRINGS)}).head(40000).sort('-n').batches()) rows += batch.n.length;
    } catch (error) {
      return error.code;
    }
    return rows;
  }`;
  const outcome = await inChild(action, { limitKiB: Math.max(600_000, bareKiB() + 550_000) });
  t.true([40_000, 'ERR_DECKLE_MEMORY'].includes(outcome), `it gave ${outcome}`);
});
