// Nulls in tests and logic, chains of comparisons, and operands that are left out.
import test from 'ava';
import {
  add,
  and,
  Column,
  clip,
  equal,
  evaluate,
  fillNull,
  maskEqual,
  maskWhere,
  or,
  power,
  Ragged,
  sqrt,
  toArray,
  where,
} from 'deckle';
import { shell } from '../cli/run.js';
import { refuses, same } from '../expect.js';
import { below, seeded } from './model.js';

const TRUTHS = [true, false, null];
const sqlOr = (a, b) => (a === true || b === true ? true : a === null || b === null ? null : false);
const sqlAnd = (a, b) => (a === false || b === false ? false : a === null || b === null ? null : true);

test('a side that decides && or || does so beside a null, in every form', (t) => {
  const [a, b] = [TRUTHS.flatMap((it) => [it, it, it]), [...TRUTHS, ...TRUTHS, ...TRUTHS]];
  for (const [operator, named, model] of [
    ['||', or, sqlOr],
    ['&&', and, sqlAnd],
  ]) {
    const expected = a.map((_, at) => model(a[at], b[at]));
    const each = (compute) => a.map((_, at) => compute(a[at], b[at]));
    t.deepEqual(each(named), expected);
    t.deepEqual(
      each((x, y) => evaluate(`${x} ${operator} ${y}`)),
      expected,
    );
    t.deepEqual(evaluate(`${named.name}(a, b)`, { a, b }), expected);
    t.deepEqual(toArray(named(Column.from(a), Column.from(b))), expected);
    t.deepEqual(toArray(named(TRUTHS, Ragged.from([TRUTHS, TRUTHS, TRUTHS]))).flat(), expected);
  }
});

test('a fault beside a null leaves the result null, and beside a value that does not decide is an error', (t) => {
  const given = { a: Int32Array.of(4, 4, 4), b: Int32Array.of(0, 3, 0) };
  same(t, toArray(evaluate('c && a % b == 0', { ...given, c: [null, null, false] })), [null, false, false]);
  refuses(t, () => evaluate('c && a % b == 0', { ...given, c: [null, null, true] }), 'RANGE', /by zero/);
});

test('comparing with the literal null asks whether a value is null', (t) => {
  const x = ['a', null];
  for (const text of ['x == null', 'null === x', '(x) == (null)', '!(x != null)', '!(null !== x)'])
    t.deepEqual(evaluate(text, { x }), [false, true], text);
  t.deepEqual(
    [evaluate('null == null'), evaluate('1 + null == null'), evaluate('0 / 0 == null')],
    [true, true, false],
  );
  t.deepEqual(
    [evaluate('x == y', { x, y: null }), equal(x, null), evaluate('x < null', { x })].flat(),
    Array(6).fill(null),
  );
});

test('a run of <, <=, > and >= holds where each comparison does', (t) => {
  t.deepEqual(evaluate('60 < x < 120', { x: [50, 90, 130, null] }), [false, true, false, null]);
  t.deepEqual(evaluate('"b" <= s < "c"', { s: ['a', 'bo', 'c'] }), [false, true, false]);
  t.deepEqual(
    ['(60 < 130) < 120', '1 > 0 == -1 > 0', '1 < 2 < 3 == 3 > 2 > 1'].map((it) => evaluate(it)),
    [true, false, true],
  );
  t.false(evaluate('0 < b < a % b', { a: 5n, b: 0n }));
  t.true(evaluate(Array.from({ length: 8000 }, (_, at) => at).join('<')));
});

test('random chains and logic agree with a model, at a size that reaches the pool', (t) => {
  const random = seeded(12);
  const COMPARE = {
    '<': (a, b) => a < b,
    '<=': (a, b) => a <= b,
    '>': (a, b) => a > b,
    '>=': (a, b) => a >= b,
  };
  const lists = [0, 1, 2].map(() =>
    Array.from({ length: 70_000 }, () => (random() < 0.2 ? null : below(random, 4))),
  );
  const variables = Object.fromEntries(
    lists.map((list, at) => [`v${at}`, Column.from(list, { dtype: 'int16' })]),
  );
  const drawChain = () => {
    const operands = Array.from({ length: 2 + below(random, 3) }, () => below(random, 3));
    const signs = operands.slice(1).map(() => Object.keys(COMPARE)[below(random, 4)]);
    const holds = (row) =>
      signs
        .map((sign, at) => [sign, lists[operands[at]][row], lists[operands[at + 1]][row]])
        .map(([sign, a, b]) => (a === null || b === null ? null : COMPARE[sign](a, b)))
        .reduce(sqlAnd);
    return [operands.map((operand, at) => `v${operand} ${signs[at] ?? ''}`).join(' '), holds];
  };
  for (let trial = 0; trial < 6; trial++) {
    const [[a, first], [b, second]] = [drawChain(), drawChain()];
    const text = `${a} || v0 != null && ${b}`;
    const expected = lists[0].map((value, row) => sqlOr(first(row), sqlAnd(value !== null, second(row))));
    t.true(JSON.stringify(evaluate(text, variables)) === JSON.stringify(expected), text);
  }
});

test('an operand that is left out is an error, and one that is given as undefined is null', (t) => {
  for (const call of [add, power, equal, and, where, clip, maskWhere, maskEqual, fillNull])
    refuses(t, () => call([1, 2]), 'TYPE', new RegExp(`${call.name} needs 2 arguments, but is given 1`));
  refuses(t, () => sqrt(), 'TYPE', /needs 1 argument,/);
  t.deepEqual(
    [add([1], undefined), clip([1], 0, undefined), where([true, false], 1)],
    [[null], [null], [1, null]],
  );
});

test('clip with one bound has no upper one, and keeps the dtype', (t) => {
  same(t, clip(Int8Array.of(-5, 5), 0), Int8Array.of(0, 5));
  t.deepEqual([clip(-1, 0), evaluate('clip(x, 0)', { x: [-5, 5] })], [0, [0, 5]]);
});

test('the command tests columns of numbers and of text for null', async (t) => {
  const { gives } = shell(t, { 'a.csv': 'n,s\n70,x\nNA,\n5,y\n' });
  const tests = ['isNull(n) || n > 60', 'n == null', 's != null', '1 < n < 60'];
  const aggregates = tests.map((it, at) => `--agg 'r${at}=sum(${it})'`).join(' ');
  await gives(`group a.csv ${aggregates}`, ['r0,r1,r2,r3', '2,1,2,1']);
});
