// How background calls share the threads. The names in scope in a child are those of child.js.
import test from 'ava';
import { inChild } from './child.js';

test.serial('400 calls at once on one array are copied only as threads come free', async (t) => {
  const { peak, isRight } = await inChild(async () => {
    const keys = scattered(1e6);
    const found = await Promise.all(Array.from({ length: 400 }, (_, at) => promises.indices(keys, keys[at])));
    return { peak: process.resourceUsage().maxRSS, isRight: found.every((position, at) => position === at) };
  });
  t.true(isRight);
  t.true(peak < 600_000, `${peak} KiB`);
});

test.serial('small calls are answered while more long ones are pending than there are threads', async (t) => {
  const outcome = await inChild(async () => {
    const index = await promises.KeyIndex.build(scattered(1e5));
    // Shared memory needs no copy, and each of these takes many seconds.
    const x = new Float64Array(new SharedArrayBuffer(8 * 5e6)).fill(0.5);
    const text = Array.from({ length: 100 }, () =>
      'sin(cos(tan(x)))'.replace('x', `x + ${Math.random()}`),
    ).join(' + ');
    const controller = new AbortController();
    let settled = 0;
    const long = Array.from({ length: 7 }, () =>
      promises.evaluate(text, { x }, { signal: controller.signal }).then(
        () => settled++,
        (error) => error.name,
      ),
    );
    await sleep(100);
    const answers = [await index.indices(0), await promises.indices(['a', 'b'], 'b')];
    const before = settled;
    controller.abort();
    const ends = [...new Set(await Promise.all(long))];
    return { answers, before, ends, after: await promises.sum(x) };
  });
  t.deepEqual(outcome, { answers: [0, 1], before: 0, ends: ['AbortError'], after: 2.5e6 });
});

test.serial('a large call that fails, or is aborted as it waits, gives its thread to the next', async (t) => {
  const outcomes = await inChild(async () => {
    const keys = scattered(2e5);
    const calls = Array.from({ length: 30 }, (_, at) => {
      const controller = new AbortController();
      const queries = [0, 'text', () => {}, 0, 0][at % 5];
      const pending = promises.indices(keys, queries, { signal: controller.signal });
      if (at % 5 === 3) controller.abort();
      return pending.catch((error) => error.name);
    });
    return Promise.all(calls);
  });
  t.deepEqual(
    outcomes,
    Array.from({ length: 6 }, () => [0, 'TypeError', 'TypeError', 'AbortError', 0]).flat(),
  );
});

test.serial('process.exit does not wait for a call that would take an hour', async (t) => {
  const outcome = await inChild(async () => {
    const x = new Float64Array(new SharedArrayBuffer(8 * 1e8));
    const term = (at) => `sin(1e300 * (x + ${at}))`;
    const sum = (from) => `(${Array.from({ length: 50 }, (_, at) => term(from + at)).join(' + ')})`;
    await promises.sum([1]);
    promises.evaluate(Array.from({ length: 40 }, (_, at) => sum(50 * at + 1)).join(' + '), { x });
    for (const start = process.cpuUsage().user; process.cpuUsage().user - start < 500_000; ) await sleep(20);
    console.log('"exited"');
    process.exit(0);
  });
  t.is(outcome, 'exited');
});
