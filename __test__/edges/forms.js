// The same values in each form must give the same answer.
import { inspect, isDeepStrictEqual } from 'node:util';
import * as deckle from 'deckle';

const { asarray, Column, NDArray, Ragged } = deckle;
const VALUES = [0, 1, 1, 2, -1, 3, 0.5, -0, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 53];

/** Calls on two arrays of one shape. */
const CALLS = [
  ...'unique count sort argsort rank multiplicity mode allUnique anyUnique allEqual equalCounts ravel sortEach argsortEach argwhere isNull dropNull'
    .split(' ')
    .map((name) => `${name}(a)`),
  ...'indices findAll contains join union intersection difference exclusive maskWhere'
    .split(' ')
    .map((name) => `${name}(a, b)`),
  ...'sum prod mean variance min max argmin argmax median any all countValid cumsum'
    .split(' ')
    .flatMap((name) => [`${name}(a)`, `${name}(a, { axis: -1 })`, `${name}(a, { axis: 0, skipNaN: true })`]),
  ...'sum mean min argmax median mode first last countDistinct split'
    .split(' ')
    .map((name) => `groupBy(a).${name}(b)`),
  ...[
    'searchsorted(sort(a), b)',
    'remap(a, b, a)',
    'concatenate([a, b])',
    'concatenate([a, b], { axis: -1 })',
    'stack([a, b])',
  ],
  ...[
    'take(a, [-1, 0])',
    'insert(a, 0, take(b, 0))',
    'maskEqual(a, 1)',
    'quantile(a, 0.3)',
    'sort(a, { descending: true })',
  ],
];

const padded = (lists) => Ragged.from([lists[0], ...lists], { dtype: 'float64' }).slice(1);
const reversed = (items) => asarray(items.toReversed(), { dtype: 'float64' }).view('::-1');
const FLAT = [(items) => Float64Array.from(items), (items) => Column.from([9, ...items]).slice(1), reversed];

/** Plain data, without the differences between forms that are meant: truth as 0 or 1, and NaN for nothing. */
function levelled(value) {
  if (value instanceof Column || value instanceof NDArray || value instanceof Ragged)
    return levelled(value.toArray());
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, levelled);
  if (value === null) return Number.NaN;
  if (typeof value === 'object') return Object.values(value).map(levelled);
  return Number(value);
}

export async function fuzz(trials, cases) {
  const calls = CALLS.map((text) => [text, new Function('deckle', 'a', 'b', `with (deckle) return ${text}`)]);
  const times = (length, make) => Array.from({ length }, make);
  for (let at = 0; at < cases; at++) {
    const [text, call] = calls[at % calls.length];
    const [length, width, kind] = [1 + trials.below(5), 1 + trials.below(3), trials.below(3)];
    const widths = times(length, (_, row) => (kind === 2 && row > 0 ? trials.below(4) : width));
    const value = () => trials.pick(VALUES);
    const [a, b] = times(2, () => widths.map((size) => (kind === 0 ? value() : times(size, value))));
    const forms = [FLAT, [padded, reversed], [padded]][kind];
    const shown = `${text} on ${inspect({ a, b }, { breakLength: Infinity, compact: true })}`;
    const expected = await trials.attempt(shown, () => levelled(call(deckle, a, b)));
    for (const [position, form] of forms.entries()) {
      const got = await trials.attempt(`${shown} in form ${position}`, () =>
        levelled(call(deckle, form(a), form(b))),
      );
      if (!got.error && !expected.error && !isDeepStrictEqual(got, expected)) {
        trials.fault(
          `${text} differs`,
          inspect([got.value, expected.value], { breakLength: Infinity, compact: true }),
        );
      }
    }
  }
}
