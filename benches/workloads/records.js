// The records suite: plain objects from `JSON.parse`, in and out, beside the JavaScript that one would write.
import { indices, unique } from 'deckle';
import { query } from 'deckle/query';
import { DRAWN_SHAPES, Draws } from '../data/variation.js';
import { scaled } from '../harness/workload.js';

const SIZES = { 100: 100, '10k': 10_000, '1m': 1_000_000 };
/** A timed call repeats the job until it has covered so many rows. */
const TIMED_ROWS = 200_000;
const SMALL_LIMIT_MS = 0.04;

const parsed = (length, make) => JSON.parse(JSON.stringify(Array.from({ length }, (_, at) => make(at))));

function orders(draws, length) {
  const [random, { nulls }] = [draws.random(), draws.variation];
  const [cities, users] = [Math.sqrt(length) / 2, length / 5].map((count) =>
    draws.ids(length, draws.distinct(count)),
  );
  const [stores, prices] = [draws.ids(length, 4), draws.floats(length, Float64Array)];
  return parsed(length, (id) => ({
    id,
    user: draws.word(users[id], 7),
    city: draws.word(cities[id], 3),
    store: stores[id],
    price: prices[id],
    qty: random() < nulls ? null : 1 + Math.floor(5 * random()),
  }));
}

const ids = (rows) => ({ exact: [rows.map(({ id }) => id)] });

const JOBS = {
  sum: {
    input: orders,
    deckle: (rows) =>
      query(rows).group(['city', 'store'], { total: 'sum(price * qty)' }, { order: 'first' }).toRecordsSync(),
    plain(rows) {
      const groups = new Map();
      for (const { city, store, price, qty } of rows) {
        const key = `${city}|${store}`;
        const group = groups.get(key);
        if (group) group.total += price * qty;
        else groups.set(key, { city, store, total: price * qty });
      }
      return [...groups.values()];
    },
    answer: (groups) => ({
      exact: [groups.map((it) => `${it.city}|${it.store}`)],
      close: [groups.map((it) => it.total)],
    }),
  },
  lookup: {
    input(draws, length) {
      const wanted = draws.ids(length, Math.ceil(1.1 * length));
      return [parsed(length, (at) => draws.word(at, 9)), parsed(length, (at) => draws.word(wanted[at], 9))];
    },
    deckle: ([keys, queries]) => indices(keys, queries),
    plain([keys, queries]) {
      const places = new Map();
      for (let at = keys.length - 1; at >= 0; at--) places.set(keys[at], at);
      return queries.map((key) => places.get(key) ?? -1);
    },
    answer: (found) => ({ exact: [found] }),
  },
  distinct: {
    input(draws, length) {
      const [x, y, z] = [0, 1, 2].map(() => draws.ids(length, draws.distinct(Math.cbrt(length))));
      const step = draws.variation.values === 'rounded' ? 0.25 : 1;
      return parsed(length, (at) => [x[at] * step, y[at] * step, z[at] * step]);
    },
    deckle: (rows) => unique(rows, { order: 'first' }),
    plain(rows) {
      const seen = new Set();
      return rows.filter(([x, y, z]) => seen.size < seen.add(`${x},${y},${z}`).size);
    },
    answer: (rows) => ({ exact: [rows.flat()] }),
  },
  sort: {
    input: orders,
    deckle: (rows) => query(rows).sort(['user', 'price']).toRecordsSync(),
    plain: (rows) =>
      rows.toSorted((a, b) => (a.user < b.user ? -1 : a.user > b.user ? 1 : a.price - b.price)),
    answer: ids,
  },
  filter: {
    input: orders,
    deckle: (rows) => query(rows).filter('price > 50 && qty > 2').toRecordsSync(),
    plain: (rows) => rows.filter(({ price, qty }) => price > 50 && qty > 2),
    answer: ids,
  },
};

function trialOf(run, answer, { input, length }) {
  const calls = Math.ceil(TIMED_ROWS / length);
  return {
    run() {
      const start = performance.now();
      for (let call = 1; call < calls; call++) run(input);
      return [run(input), (performance.now() - start) / calls];
    },
    elapsed: ([, ms]) => ms,
    answer: ([result]) => answer(result),
  };
}

/** @type {import('../harness/workload.js').Workload[]} */
export const records = Object.entries(SIZES).flatMap(([label, size]) =>
  Object.entries(JOBS).map(([name, { input, deckle, plain, answer }]) => ({
    name: `${name}-${label}`,
    ...(size === 100 ? { limitMs: SMALL_LIMIT_MS } : { target: name === 'filter' ? 0.3 : 0.9 }),
    isOutsideMean: size === 100 || name === 'filter',
    shapes: DRAWN_SHAPES,
    holdsState: true,
    input: (scale, shape) => ({
      input: input(new Draws(shape), scaled(size, scale)),
      length: scaled(size, scale),
    }),
    deckle: (given) => trialOf(deckle, answer, given),
    peers: { 'JS loop': (given) => trialOf(plain, answer, given) },
  })),
);
