// How the library lives in a process. The names in scope in a child are those of child.js.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import test from 'ava';
import { add, groupBy, indices } from 'deckle';
import { unique } from 'deckle/promises';
import { same } from '../expect.js';
import { inChild } from './child.js';

test.serial('many workers load it at once, and their results transfer', async (t) => {
  const results = await inChild(() =>
    Promise.all(
      Array.from({ length: 8 }, async (_, at) => {
        const worker = inWorker(async (sync, background, { workerData, parentPort }) => {
          const keys = new Int32Array(300_000).map((_, i) => i % (workerData + 1));
          const result = await (workerData % 4 ? sync : background).unique(keys);
          parentPort.postMessage(result, [result.buffer]);
        }, at);
        const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
        return deckle.sum(result);
      }),
    ),
  );
  t.deepEqual(results, [0, 1, 3, 6, 10, 15, 21, 28]);
});

test('arrays, dates and records from another realm work', async (t) => {
  const { typed, plain, dates, columns } = runInNewContext(
    '({ typed: Int32Array.of(5, 4, 5), plain: [[1], [2]], dates: [new Date(1)], columns: { a: Uint8Array.of(1, 1, 2) } })',
  );
  same(t, groupBy(columns).sum(typed), Float64Array.of(9, 5));
  same(t, add(plain, 1), [[2], [3]]);
  t.is(indices(dates, new Date(1)), 0);
  same(t, await unique(typed), Int32Array.of(4, 5));
  same(t, await unique(dates), [new Date(1)]);
});

test.serial(
  'the process exits when its work is done, even with an index that was never disposed',
  async (t) => {
    t.is(await inChild(async () => (await promises.KeyIndex.build(['a', 'b'])).indices('b')), 1);
  },
);

test.serial('a synchronous loop of 200 calls with 40 MB results stays under 800 MB', async (t) => {
  const peak = await inChild(() => {
    const [values, keys] = [deckle.arange(5e6), new Uint8Array(1e7)];
    for (let call = 0; call < 200; call++) {
      assert.equal((call % 2 ? deckle.add(values, 1) : deckle.indices([0], keys)).byteLength, 4e7);
    }
    return process.resourceUsage().maxRSS;
  });
  t.true(peak < 800_000, `${peak} KiB`);
});

test.serial('indexes that are never disposed are collected', async (t) => {
  const peak = await inChild(async () => {
    const keys = scattered(500_000);
    for (let call = 0; call < 60; call++) await (await promises.KeyIndex.build(keys)).indices(0);
    return process.resourceUsage().maxRSS;
  });
  t.true(peak < 800_000, `${peak} KiB`);
});

test.serial('under a memory cap, a result or a table that is too large is a MEMORY error', async (t) => {
  const outcomes = await inChild(
    async () => {
      const [side, keys] = [new Uint8Array(30_000), scattered(6e7)];
      const attempts = [
        () => deckle.join(side, side),
        () => deckle.add(deckle.zeros([30_000, 1]), deckle.zeros([30_000])),
        () => new deckle.KeyIndex(keys),
        () => promises.join(side, side),
        () => deckle.unique([2, 1, 2]),
      ];
      const seen = [];
      for (const attempt of attempts)
        seen.push(
          await Promise.resolve()
            .then(attempt)
            .catch((error) => error.code),
        );
      return seen;
    },
    { limitKiB: 1_200_000 },
  );
  t.deepEqual(outcomes, [...Array(4).fill('ERR_DECKLE_MEMORY'), [1, 2]]);
});

test('a panic, on the calling thread or in the pool, is an INTERNAL error', (t) => {
  // No public call is known to panic, so the addon is given positions that it trusts.
  const addon = createRequire(import.meta.url)('@deckle/bindings');
  for (const length of [1, 1e6]) {
    t.throws(() => addon.takeRows(new Int32Array(1), 1, new Int32Array(length).fill(9)), {
      code: 'ERR_DECKLE_INTERNAL',
    });
  }
  t.is(indices([4, 5], 5), 1);
});

test.serial('the example service answers one row, many rows and bad input', async (t) => {
  const example = fileURLToPath(new URL('../../examples/lookup-service.js', import.meta.url));
  const service = spawn(process.execPath, [example, '0', '50000'], { stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => service.kill());
  const [origin] = /http:\S+/.exec(await once(service.stdout, 'data'));
  const ask = async (path, body) => {
    const response = await fetch(origin + path, { method: body ? 'POST' : 'GET', body });
    return [response.status, await response.json()];
  };
  t.deepEqual(await ask('/voxel?at=1,2,3'), [200, 40_403]);
  t.deepEqual(await ask('/voxels', '[[0,0,7],[-1,0,0]]'), [200, [7, -1]]);
  for (const body of ['[[1,2]]', '[["a","b","c"]]', '[']) t.is((await ask('/voxels', body))[0], 400);
});

test.serial('the example service reloads its index in every process, and answers meanwhile', async (t) => {
  const example = fileURLToPath(new URL('../../examples/lookup-service.js', import.meta.url));
  const words = [example, '0', '50000', '2', '0.2'];
  const service = spawn(process.execPath, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => service.kill());
  const [origin] = /http:\S+/.exec(await once(service.stdout, 'data'));
  // A new connection each time reaches the processes in turn.
  const ask = (path, body) =>
    new Promise((resolve, reject) => {
      const options = { method: body ? 'POST' : 'GET', agent: false };
      request(origin + path, options, (response) => resolve(json(response)))
        .on('error', reject)
        .end(body);
    });
  const { edition: first } = await ask('/record?at=1,2,3');
  for (let later = 0; later < 6; ) {
    const [{ edition, ...found }, absent] = await ask(
      '/enrich',
      '[{"x":1,"y":2,"z":3,"n":7},{"x":9,"y":0,"z":0}]',
    );
    t.deepEqual([found, absent.material], [{ x: 1, y: 2, z: 3, n: 7, material: 40_403 % 7 }, null]);
    later = edition > first + 1 ? later + 1 : 0;
  }
});
