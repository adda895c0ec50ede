import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';
import { randomRows } from './chains.js';
import { inEveryForm } from './sources.js';

const PROGRAM = fileURLToPath(new URL('digests.js', import.meta.url));

test('chains on 300,000 rows give the same bits from every source, on 1, 2 and 16 threads', async (t) => {
  const { arrow, csv, ndjson, parquet } = await inEveryForm(t, randomRows(3, 300_000, { rough: true }));
  const runs = { 1: [arrow, csv], 2: [parquet, ndjson], 16: [arrow, parquet, csv, ndjson] };
  let first;
  for (const [count, paths] of Object.entries(runs)) {
    const env = { ...process.env, DECKLE_THREADS: count };
    const { stdout } = await promisify(execFile)(process.execPath, [PROGRAM, ...paths], { env });
    const { threads, digests } = JSON.parse(stdout);
    t.is(threads, Number(count));
    first ??= digests;
    for (const [label, all] of Object.entries(digests)) {
      const expected = all.map(() => first[label][0]);
      t.deepEqual(all, expected, `${label} on ${count} threads, from columns, batches, ${paths.join(', ')}`);
    }
  }
});
