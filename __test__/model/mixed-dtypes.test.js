import test from 'ava';
import { union } from 'deckle';
import { refuses } from '../expect.js';
import { oneOf, row, seeded, times } from './draws.js';
import { dense, TYPED_ARRAYS, typed } from './families.js';
import { checkJoin, checkLookups, checkSearch, checkSets, sideOf } from './laws.js';
import { compare } from './naive-keys.js';

/** The numbers on each side of every limit that a dtype has. */
const EDGES = [
  ...[0n, 7n, 8n, 15n, 16n, 24n, 31n, 32n, 53n, 63n, 64n].flatMap((bits) =>
    [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, -(2n ** bits) + step]),
  ),
  ...[-0, 0.5, -0.5, 0.1, 255.5, 1e300, Infinity, -Infinity, NaN],
];

/** `value` as an element of `dtype`, or undefined if that would change it. */
function held(value, dtype) {
  const wide = dtype.endsWith('int64');
  if (wide && !Number.isInteger(Number(value))) return undefined;
  const [element] = TYPED_ARRAYS[dtype].of(wide ? BigInt(value) : Number(value));
  return compare(element, value) === 0 ? element : undefined;
}

const edgesOf = (dtype, edges) => edges.map((edge) => held(edge, dtype)).filter((edge) => edge !== undefined);

const someDtypeHolds = (values) =>
  ['float64', 'int64', 'uint64'].some((dtype) => values.every((value) => held(value, dtype) !== undefined));

function checkPair(t, random, dtypes, width) {
  // A few edges at a time give narrow ranges as well as wide ones. Every dtype holds 1.
  const edges = [1, ...times(1 + random(12), () => EDGES[random(EDGES.length)])];
  const [keys, queries] = dtypes.map((dtype) => {
    const cell = oneOf(...edgesOf(dtype, edges));
    const draw = width ? row(width, cell) : cell;
    return sideOf(
      times(1 + random(30), () => draw(random)),
      width ? dense(dtype, width) : typed(dtype),
    );
  });
  const context = `${dtypes.join(' and ')}: ${keys.model.identities} and ${queries.model.identities}`;
  t.notThrows(() => {
    checkLookups(keys, queries);
    checkSearch(keys, queries);
    checkJoin(keys, queries, { how: 'outer' });
    checkSets([keys, queries], ['intersection', 'difference']);
  }, context);
  if (someDtypeHolds([keys.model.keys, queries.model.keys].flat(2))) {
    t.notThrows(() => checkSets([keys, queries], ['union', 'exclusive']), context);
  } else {
    refuses(t, () => union(keys.given, queries.given), 'RANGE');
  }
}

for (const [seed, keyDtype] of Object.keys(TYPED_ARRAYS).entries()) {
  test(`${keyDtype} keys, as scalars and rows, are compared exactly with queries of every dtype`, (t) => {
    const random = seeded(seed);
    for (const queryDtype of Object.keys(TYPED_ARRAYS)) {
      for (const width of [0, 0, 0, 0, 1, 2, 2, 3, 5]) checkPair(t, random, [keyDtype, queryDtype], width);
    }
  });
}
