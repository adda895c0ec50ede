// A large result takes the memory of earlier ones, and must be an ordinary typed array all the same.
import test from 'ava';
import { inChild } from './child.js';

const flags = ['--expose-gc'];

test('a result is the same in memory that held other values as in new memory', async (t) => {
  const differing = await inChild(
    async () => {
      const { createHash } = await import('node:crypto');
      const { query } = await import('deckle/query');
      const length = 2_200_000;
      const keys = scattered(length);
      const at = keys.map((key) => (key >>> 0) % length);
      const x = Float64Array.from(keys);
      const words = deckle.take(
        deckle.Column.from(['', 'some words', null]),
        at.map((it) => it % 3),
      );
      const holed = deckle.maskWhere(deckle.Column.from(x), deckle.greater(x, 0));
      const square = deckle.ndarray(x, [2000, 1100]);
      const calls = {
        add: () => deckle.add(holed, 1).values,
        cumsum: () => deckle.cumsum(x),
        sort: () => deckle.sort(x),
        argsort: () => deckle.argsort(keys),
        take: () => deckle.take(x, at),
        filter: () => deckle.filter(x, deckle.greater(x, -2e9)),
        misses: () => deckle.indices(keys.subarray(0, 9), keys),
        searched: () => deckle.searchsorted(new Int32Array(0), keys),
        transpose: () => square.transpose().reshape(-1).data,
        dot: () => deckle.dot(square.view(':', ':0'), deckle.zeros([0, 1100])).data,
        upper: () => deckle.evaluate('upper(s)', { s: words }).offsets,
        join: () =>
          query({ at })
            .join({ at: [5], y: [1.5] }, { on: 'at', how: 'left' })
            .toColumnsSync().y.values,
      };
      const digest = (values) => createHash('md5').update(values).digest('hex');
      const first = Object.values(calls).map((call) => call());
      const wrong = [];
      for (const [place, [name, call]] of Object.entries(calls).entries()) {
        const dirty = new Uint8Array(first[place].byteLength);
        for (let count = 0; count < 3; count++) deckle.add(dirty, 0x7f, { dtype: 'uint8' });
        globalThis.gc();
        await sleep(20);
        if (digest(call()) !== digest(first[place])) wrong.push(name);
      }
      return wrong;
    },
    { flags },
  );
  t.deepEqual(differing, []);
});

test('it has a buffer of its own, which can be transferred and outlives the thread that made it', async (t) => {
  const seen = await inChild(
    async () => {
      const worker = inWorker(({ add }, _, { parentPort }) => {
        const sums = add(new Float64Array(2e6), 7);
        parentPort.postMessage(sums, [sums.buffer]);
        parentPort.postMessage(sums.length);
      });
      const messages = [];
      worker.on('message', (message) => messages.push(message));
      await once(worker, 'exit');
      globalThis.gc();
      for (let count = 0; count < 5; count++) deckle.add(new Float64Array(2e6), 1);
      const [sums, left] = messages;
      return [left, sums.byteOffset, sums.buffer.byteLength, sums.every((it) => it === 7)];
    },
    { flags },
  );
  t.deepEqual(seen, [0, 0, 16e6, true]);
});

test('a loop that never yields needs little memory, and an idle process gives it back', async (t) => {
  const { peak, idle } = await inChild(
    async () => {
      const x = new Float64Array(5e6).fill(1);
      const start = process.memoryUsage.rss();
      const grown = () => (process.memoryUsage.rss() - start) / x.byteLength;
      let peak = 0;
      for (let count = 0; count < 200; count++) {
        deckle.add(x, count);
        peak = Math.max(peak, grown());
      }
      globalThis.gc();
      for (let tries = 0; tries < 200 && grown() > 0.9; tries++) await sleep(100);
      return { peak, idle: grown() };
    },
    { flags },
  );
  t.true(peak < 25, `it held ${peak} results`);
  t.true(idle <= 0.9, `it kept ${idle} results`);
});
