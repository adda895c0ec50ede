// Each of these could crash a process, so each has its own. The names in scope there are those of child.js.
import test from 'ava';
import { inChild } from './child.js';

test.serial(
  'an input that is transferred or shrunk in flight gives the right result or a coded error',
  async (t) => {
    const outcomes = await inChild(async () => {
      const seen = [];
      for (const delay of [-1, 0, 2, 30]) {
        for (const lose of [
          (buffer) => structuredClone(buffer, { transfer: [buffer] }),
          (buffer) => buffer.resize(8),
        ]) {
          const keys = scattered(2e6, new ArrayBuffer(8e6, { maxByteLength: 8e6 }));
          const pending = promises.indices(keys, [keys[2e6 - 1]]).then(String, (error) => error.code);
          if (delay >= 0) await sleep(delay);
          lose(keys.buffer);
          seen.push(await pending);
        }
      }
      return seen;
    });
    t.deepEqual(
      outcomes.filter((outcome) => outcome !== '1999999' && outcome !== 'ERR_DECKLE_TYPE'),
      [],
    );
    t.is(outcomes[0], 'ERR_DECKLE_TYPE');
  },
);

test.serial('an input that changes in flight gives some result', async (t) => {
  const length = await inChild(async () => {
    const keys = scattered(2e6);
    const scribble = setInterval(() => keys.fill(Math.random() * 1e9, 0, 1e6), 0);
    const order = await promises.argsort(keys);
    clearInterval(scribble);
    return order.length;
  });
  t.is(length, 2e6);
});

test.serial('a worker can be ended in the middle of its calls', async (t) => {
  const after = await inChild(async () => {
    for (const delay of [0, 20, 100]) {
      const worker = inWorker((sync, background, { parentPort }) => {
        const keys = new Float64Array(2e6).map(Math.random);
        const again = () => background.sort(keys).then(() => sync.unique(keys) && again());
        again();
        parentPort.postMessage('busy');
      });
      await once(worker, 'message');
      await sleep(delay);
      await worker.terminate();
    }
    return promises.unique([2, 1, 2]);
  });
  t.deepEqual(after, [1, 2]);
});

test.serial('an index disposed with lookups pending answers each or refuses it', async (t) => {
  const outcomes = await inChild(async () => {
    const keys = scattered(1e6);
    const index = await promises.KeyIndex.build(keys);
    const pending = [keys.subarray(0, 9), keys, keys].map((queries) =>
      index.indices(queries).then(
        (found) => found.every((at, i) => at === i),
        (error) => error.code,
      ),
    );
    await sleep(0);
    index.dispose();
    return Promise.all(pending);
  });
  t.true(outcomes[0]);
  t.deepEqual(
    outcomes.filter((outcome) => outcome !== true && outcome !== 'ERR_DECKLE_TYPE'),
    [],
  );
});

test.serial(
  'shared memory that another thread writes during a call gives a result or a coded error',
  async (t) => {
    const calls = await inChild(async () => {
      const [values, offsets] = [6e5, 1e5].map((length) => new Int32Array(new SharedArrayBuffer(4 * length)));
      for (let i = 0; i < offsets.length; i++) offsets[i] = 6 * i;
      const [lists, rows] = [deckle.Ragged.fromOffsets(values, offsets), deckle.ndarray(values, [-1, 12])];
      const floats = new Float64Array(values.buffer);
      const writer = inWorker(
        (_sync, _background, { workerData: [values, offsets], parentPort }) => {
          parentPort.postMessage('writing');
          for (let i = 1; ; i++) {
            const at = Math.imul(i, 0x9e3779b1) >>> 0;
            Atomics.store(values, at % values.length, i % 1000 === 0 ? at : i & 3);
            const old = Atomics.exchange(offsets, at % offsets.length, at);
            Atomics.store(offsets, at % offsets.length, old);
          }
        },
        [values, offsets],
      );
      await once(writer, 'message');
      let count = 0;
      for (const keys of [values, floats, rows, lists, values, lists]) {
        for (const action of [
          () => deckle.count(keys),
          () => deckle.rank(keys),
          () => deckle.indices(keys, keys),
          () => deckle.searchsorted(keys, keys),
          () => deckle.groupBy(keys).indices(),
          () => new deckle.KeyIndex(keys).contains(keys),
          () => deckle.add(keys, keys),
          () => deckle.median(keys, { axis: -1 }),
          () => deckle.sum(keys, { axis: -1 }),
          () => deckle.sortEach(keys),
          () => deckle.take(keys, offsets),
          () => deckle.filter(keys, deckle.greater(keys, 1)),
        ]) {
          try {
            action();
          } catch (error) {
            assert.match(String(error.code), /^ERR_DECKLE_/, error.stack);
          }
          count++;
        }
      }
      await writer.terminate();
      return count;
    });
    t.is(calls, 72);
  },
);

test.serial('an abort stops the work, and not only the wait for it', async (t) => {
  const { whole, aborted } = await inChild(async () => {
    const lists = deckle.Ragged.fromCounts(scattered(2e6), new Int32Array(1e6).fill(2));
    const busy = () => process.cpuUsage().user;
    await promises.sort([1]);
    let start = busy();
    await promises.argsort(lists);
    const whole = busy() - start;
    start = busy();
    const controller = new AbortController();
    const pending = promises.argsort(lists, { signal: controller.signal }).catch((error) => error.name);
    while (busy() - start < whole / 10) await sleep(1);
    controller.abort();
    assert.equal(await pending, 'AbortError');
    for (let last = 0; busy() - last > whole / 100; await sleep(250)) last = busy();
    return { whole, aborted: busy() - start };
  });
  t.true(aborted < 0.7 * whole, `${aborted} of ${whole} µs of work was done`);
});

test.serial('the event loop turns, and files are read, while many calls are pending', async (t) => {
  const { turns, pendingAtRead } = await inChild(async () => {
    const { stat } = await import('node:fs/promises');
    const keys = new Float64Array(3e6).map(Math.random);
    let [turns, pending] = [0, 6];
    const calls = Array.from({ length: pending }, () => promises.argsort(keys).then(() => pending--));
    const ticker = setInterval(() => turns++, 1);
    await sleep(50);
    await stat('.');
    const pendingAtRead = pending;
    await Promise.all(calls);
    clearInterval(ticker);
    return { turns, pendingAtRead };
  });
  t.true(turns > 6 && pendingAtRead > 2, `${turns} turns, ${pendingAtRead} pending`);
});
