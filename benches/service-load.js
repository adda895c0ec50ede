// Puts a mixed load on examples/lookup-service.js over loopback, checks each answer, and prints its memory. Linux only.
//
//   node benches/service-load.js [seconds] [requests a second] [seconds between reloads]
import { deepStrictEqual } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { figure } from './harness/table.js';

const [seconds = 600, rate = 200, reload = 30] = process.argv.slice(2).map(Number);
const [VOXELS, PROCESSES, CLIENTS, BATCH, LINES] = [5e6, 4, 8, 100, 10];

const example = fileURLToPath(new URL('../examples/lookup-service.js', import.meta.url));
const service = spawn(process.execPath, [example, 0, VOXELS, PROCESSES, reload], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => service.kill());
const [origin] = /http:\S+/.exec(await once(service.stdout, 'data'));
const workers = readFileSync(`/proc/${service.pid}/task/${service.pid}/children`, 'utf8').trim().split(' ');

/** @type {(pids: unknown[], kind: string) => number} In MB. */
const memory = (pids, kind) =>
  pids.reduce(
    (sum, pid) =>
      sum +
      new RegExp(`^${kind}: +(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1] *
        1.024e-3,
    0,
  );

/** @type {(agent: Agent, path: string, body?: unknown) => Promise<unknown>} */
const ask = (agent, path, body) =>
  new Promise((resolve, reject) => {
    const sent = request(origin + path, { agent, method: body ? 'POST' : 'GET' }, (response) =>
      resolve(json(response)),
    );
    // The server may close an idle connection just as it is used again.
    sent.on('error', (error) => (sent.reusedSocket ? resolve(ask(agent, path, body)) : reject(error)));
    sent.end(body && JSON.stringify(body));
  });

/** One in six is absent. */
const draw = () => Math.floor(Math.random() * 1.2 * VOXELS);
const placeOf = (i) => [Math.floor(i / 40_000), Math.floor(i / 200) % 200, i % 200];
const materialOf = (i) => (i < VOXELS ? i % 7 : null);

let [times, edition] = [[], 0];

/** Of ten requests, seven are for one record, two are batches, and one is malformed. */
async function one(/** @type {Agent} */ agent, /** @type {number} */ turn) {
  const ids = Array.from({ length: turn % 10 < 7 ? 1 : BATCH }, draw);
  if (ids.length === 1) {
    const record = await ask(agent, `/record?at=${placeOf(ids[0])}`);
    deepStrictEqual(record?.material ?? null, materialOf(ids[0]));
    edition = record?.edition ?? edition;
  } else if (turn % 10 === 7) {
    const rows = await ask(
      agent,
      '/enrich',
      ids.map(placeOf).map(([x, y, z]) => ({ x, y, z, note: 'seen' })),
    );
    deepStrictEqual(
      rows.map(({ material }) => material),
      ids.map(materialOf),
    );
  } else if (turn % 10 === 8)
    deepStrictEqual(
      await ask(agent, '/voxels', ids.map(placeOf)),
      ids.map((i) => (i < VOXELS ? i : -1)),
    );
  else deepStrictEqual(Object.keys(await ask(agent, '/enrich', [{ x: 'one' }])), ['error']);
}

for (let client = 0; client < CLIENTS; client++) {
  const agent = new Agent({ keepAlive: true });
  (async () => {
    for (let turn = client; ; turn++) {
      const start = performance.now();
      await one(agent, turn);
      times.push(performance.now() - start);
      await sleep(Math.max(0, start + (1000 * CLIENTS) / rate - performance.now()));
    }
  })();
}

console.log(
  '| Seconds | Requests | Edition | p99, ms | Longest, ms | Servers, MB | Of that private | Builder, MB |',
);
console.log(`${'| --- '.repeat(8)}|`);
for (let line = 1; line <= LINES; line++) {
  await sleep((1000 * seconds) / LINES);
  const sorted = times.sort((a, b) => a - b);
  times = [];
  const sizes = [memory(workers, 'Pss'), memory(workers, 'Pss_Anon'), memory([service.pid], 'Pss')];
  const figures = [sorted[Math.floor(0.99 * sorted.length)], sorted.at(-1), ...sizes].map(figure);
  console.log(`| ${[(seconds * line) / LINES, sorted.length, edition, ...figures].join(' | ')} |`);
}
process.exit();
