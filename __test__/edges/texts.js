// Mutated expressions and slices.
import { isDeepStrictEqual } from 'node:util';
import { Aggregator, arange, Column, evaluate, ndarray, toArray } from 'deckle';
import { IntervalProd, samplingFunction } from 'deckle/grid';
import { mutated } from './mutations.js';

const EXPRESSIONS = [
  'x > 0 ? sqrt(x) : -1',
  "(s == 'é' || !b) && x ** 2 % 3 <= 1e3",
  'clip(n ?? 0, -pi, `x`) / hypot(.5, y)',
  'where(isNaN(x), null, mod(i, 2)) !== true',
];
const SYNTAX = [
  ...'()+-*/%?:,!<>=&|^`\'"\\.e xysbni\n\0é€😀',
  ...[
    '**',
    '??',
    '1e999',
    '0x1f',
    '1_0',
    '9223372036854775808',
    '1n',
    'null',
    'abs(',
    '\\u{',
    '\\ud800',
    '__proto__',
    'toString',
  ],
];
const PLAIN = {
  x: [1.5, -2, NaN],
  y: [0, 3, 4],
  i: [1n, -7n, 0n],
  n: [1, null, 3],
  s: ['é', '', null],
  b: [true, false, true],
};
const COLUMNS = Object.fromEntries(
  Object.entries(PLAIN).map(([name, values]) => [name, Column.from(values)]),
);

async function expression(trials) {
  const text = mutated(trials, trials.pick(EXPRESSIONS), SYNTAX).toString();
  const shown = JSON.stringify(text);
  const plain = await trials.attempt(`evaluate(${shown}, PLAIN)`, () => evaluate(text, PLAIN));
  const columns = await trials.attempt(`evaluate(${shown}, COLUMNS)`, () => toArray(evaluate(text, COLUMNS)));
  if (!plain.error && !columns.error && !isDeepStrictEqual(plain, columns)) trials.fault('forms differ');
  if (plain.error?.code !== columns.error?.code) trials.fault('forms fail differently');
}

async function formula(trials) {
  const text = mutated(
    trials,
    trials.pick(['sum(x * y)', 'quantile(`x`, 0.5)', 'count()', 'first(s)']),
    SYNTAX,
  ).toString();
  await trials.attempt(`the aggregate ${JSON.stringify(text)}`, () => {
    const aggregator = new Aggregator({ by: ['b'], aggregates: { result: text } });
    aggregator.update(COLUMNS);
    return aggregator.finish();
  });
}

async function sampled(trials) {
  const text = mutated(trials, 'x0 * sin(y) > 0 ? x : 2', SYNTAX).toString();
  await trials.attempt(`sampling ${JSON.stringify(text)}`, () =>
    samplingFunction(text, new IntervalProd([0, 0], [1, 1]))([[0.5, 1]]),
  );
}

/** What Python's slice of seven items holds. */
function sliced(text) {
  const [start, stop, step = 1] = text
    .split(':')
    .map((part) => (part.trim() === '' ? undefined : Number(part)));
  const [from, to] = [start, stop].map((at) => (at < 0 ? at + 7 : at));
  const all = [0, 1, 2, 3, 4, 5, 6];
  const inside =
    step > 0
      ? all.filter((at) => at >= (from ?? 0) && at < (to ?? 7))
      : all.filter((at) => at <= (from ?? 6) && at > (to ?? -1)).reverse();
  return inside.filter((_, at) => at % step === 0);
}

async function slice(trials) {
  const tokens = [...'0123789-+: .e', '9007199254740991', '4294967296', '...'];
  const text = mutated(trials, trials.pick(['1:-1:2', '::-1', '5:', ':']), tokens).toString();
  const { value } = await trials.attempt(`view(${JSON.stringify(text)})`, () =>
    ndarray(arange(7), [7]).view(text).astype('int8').toArray(),
  );
  if (value && text !== '...' && !isDeepStrictEqual(value, sliced(text))) trials.fault('a wrong slice');
}

export async function fuzz(trials, cases, subject) {
  for (let at = 0; at < cases; at++) await { expression, formula, sampled, slice }[subject](trials);
}
