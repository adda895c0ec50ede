import test from 'ava';
import { query } from 'deckle/query';
import { rejects } from '../io/scratch.js';
import { seeded, times } from '../model/draws.js';
import { fixture, result, tree } from './sources.js';

function partnerOf(right, key, time, { direction, tolerance = Infinity }) {
  const isOnSide = (it) => direction === 'nearest' || (direction === 'forward' ? it.t >= time : it.t <= time);
  const gap = (it) => Math.abs(it.t - time);
  const [best] = right
    .filter(
      (it) =>
        key !== null &&
        time !== null &&
        it.k === key &&
        it.t !== null &&
        isOnSide(it) &&
        gap(it) <= tolerance,
    )
    .sort((a, b) => gap(a) - gap(b) || a.t - b.t || b.row - a.row);
  return best?.row ?? null;
}

for (const [length, others] of [
  [200, 0],
  [400, 150],
  [200_000, 3000],
]) {
  test(`an as-of join of ${length} rows with ${others} agrees with a naive model`, async (t) => {
    const random = seeded(length);
    const maybe = (value) => (random(12) ? value : null);
    const left = {
      k: times(length, () => maybe(random(7))),
      t: times(length, () => maybe(random(others + 9) - 50)),
    };
    const right = times(others, (row) => ({ k: maybe(random(6)), t: maybe(random(others) - 45), row }));
    const columns = Object.fromEntries(['k', 't', 'row'].map((name) => [name, right.map((it) => it[name])]));
    const rows = times(Math.min(length, 400), (at) => (length > 400 ? random(length) : at));
    for (const direction of ['backward', 'forward', 'nearest']) {
      for (const options of [{ direction }, { direction, tolerance: 3 }]) {
        const { row } = await result(query(left).join(columns, { on: 'k', asof: 't', ...options }));
        t.is(row.length, length);
        t.deepEqual(
          rows.map((at) => row[at]),
          rows.map((at) => partnerOf(right, left.k[at], left.t[at], options)),
        );
      }
    }
  });
}

test('the right value is kept, and wide integers and fine times match exactly', async (t) => {
  const big = 2n ** 60n;
  t.deepEqual(
    query({ t: [big + 1n] })
      .join({ t: [big + 2n, big] }, { asof: 't' })
      .toRecordsSync(),
    [{ t: big + 1n, t_right: big }],
  );
  const fine = query(fixture('micros.parquet')).join(fixture('nanos.parquet'), { asof: 't' });
  t.deepEqual((await result(fine)).other, [10n, 20n, 0n]);
});

test('times in a text table match by their instant, whatever their offset', async (t) => {
  const at = tree(t, {
    'a.csv': 't\n2024-03-10T03:30:00-04:00\n',
    'b.csv': 'time,v\n2024-03-10T01:45:00-05:00,1\n2024-03-10T08:00:00Z,2\n',
  });
  const joined = (tolerance) =>
    result(query(at('a.csv')).join(at('b.csv'), { asof: { t: 'time' }, tolerance }));
  t.deepEqual((await joined('45m')).v, [1]);
  t.deepEqual((await joined('44m59s')).v, [null]);
});

test('options that do not fit an as-of join are errors', async (t) => {
  const run = async (options, right = { t: [1], s: ['a'] }) =>
    query({ t: [1], s: ['a'] })
      .join(right, options)
      .toColumns();
  await rejects(t, run({ on: 't', tolerance: 1 }), 'TYPE', /`tolerance` needs the option `asof`/);
  await rejects(t, run({ asof: 't', how: 'outer' }), 'RANGE', /'left', 'inner'/);
  await rejects(t, run({ asof: 't', validate: 'm:1' }), 'TYPE', /`validate`/);
  await rejects(t, run({ asof: ['t', 's'] }), 'TYPE', /one column/);
  await rejects(t, run({ asof: 't', tolerance: -1 }), 'RANGE', /0 or more/);
  await rejects(t, run({ asof: 't', tolerance: '1h' }), 'TYPE', /holds numbers/);
  await rejects(t, run({ asof: 's' }), 'TYPE', /numbers or dates/);
  await rejects(t, run({ asof: 't' }, { t: [new Date(0)] }), 'TYPE', /dates.*numbers/);
});
