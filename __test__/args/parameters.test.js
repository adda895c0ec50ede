import test from 'ava';
import { zeros } from 'deckle';
import {
  normalizedIndexExpression,
  normalizedNodesOnBoundary,
  normalizedScalarParamList,
  scalar,
  signatureStringParts,
} from 'deckle/args';
import { refuses } from '../expect.js';

const slice = (start = null, stop = null, step = null) => ({ start, stop, step });
const thrice = (value) => [value, value, value];

test('a sequence of the right length gives its parameters', (t) => {
  t.deepEqual(normalizedScalarParamList([1, 2, 3], 3), [1, 2, 3]);
  t.deepEqual(normalizedScalarParamList([1, null, 3], 3), [1, null, 3]);
  t.deepEqual(normalizedScalarParamList(Int32Array.of(1, 2), 2), [1, 2]);
  t.deepEqual(normalizedScalarParamList(new Set('ab'), 2), ['a', 'b']);
  t.deepEqual(normalizedScalarParamList([], 0), []);
});

test('anything else is one parameter, and is repeated', (t) => {
  for (const param of [1, '10', 'abc', null, [1, 2]])
    t.deepEqual(normalizedScalarParamList(param, 3), thrice(param));
  t.deepEqual(normalizedScalarParamList([1], 1), [1]);
  t.deepEqual(normalizedScalarParamList([1], 3), thrice(1));
  t.deepEqual(normalizedScalarParamList([1, 2].values(), 3), thrice([1, 2]));
  t.deepEqual(normalizedScalarParamList(scalar([1, 2, 3]), 3), thrice([1, 2, 3]));
});

test('convert is called with each parameter alone, and with null only on request', (t) => {
  t.deepEqual(normalizedScalarParamList('10', 3, { convert: Number.parseInt }), [10, 10, 10]);
  t.deepEqual(normalizedScalarParamList([1, null, 3.5], 3, { convert: Math.trunc }), [1, null, 3]);
  t.deepEqual(normalizedScalarParamList([0, null, 3], 3, { convert: Boolean, keepNull: false }), [
    false,
    false,
    true,
  ]);
  refuses(t, () => normalizedScalarParamList(1, -1), 'RANGE', /length/);
  refuses(t, () => normalizedScalarParamList(1, 2 ** 40), 'MEMORY');
  refuses(t, () => normalizedScalarParamList(1, 1, { convert: 'float' }), 'TYPE', /convert/);
});

test('an index expression gets an entry for each axis', (t) => {
  const normalized = (index) => normalizedIndexExpression(index, [3, 4, 5]);
  t.deepEqual(normalized([1, 2, 3]), [1, 2, 3]);
  t.deepEqual(normalized([1, 2]), [1, 2, slice()]);
  t.deepEqual(normalized([{ stop: 2 }, 2]), [slice(null, 2), 2, slice()]);
  t.deepEqual(normalized([1, '...']), [1, slice(), slice()]);
  t.deepEqual(normalized(['...', -1]), [slice(), slice(), -1]);
  t.deepEqual(normalized('1:-1:2'), [slice(1, -1, 2), slice(), slice()]);
  t.deepEqual(normalized(0), [0, slice(), slice()]);
});

test('intToSlice keeps every axis', (t) => {
  const sliced = (index) => normalizedIndexExpression(index, [3, 4, 5], { intToSlice: true });
  t.deepEqual(sliced([1, 2, 3]), [slice(1, 2), slice(2, 3), slice(3, 4)]);
  t.deepEqual(sliced(-1)[0], slice(2, 3));
  t.deepEqual(
    zeros([3, 4, 5])
      .view(...sliced([1, 2, 3]))
      .toArray(),
    [[[0]]],
  );
});

test('an index expression is checked against the shape', (t) => {
  const normalize = (index) => () => normalizedIndexExpression(index, [3, 4]);
  refuses(t, normalize([0, 4]), 'RANGE', /index 4 is outside axis 1, of length 4/);
  refuses(t, normalize(-4), 'RANGE', /index -4/);
  refuses(t, normalize([0, 0, 0]), 'RANGE', /too many/);
  refuses(t, normalize(['...', '...']), 'RANGE', /only once/);
  refuses(t, normalize([null]), 'TYPE', /null/);
  refuses(t, normalize(1.5), 'RANGE', /1\.5/);
});

test('nodesOnBoundary becomes a pair for each axis', (t) => {
  const [both, neither, left] = [
    [true, true],
    [false, false],
    [true, false],
  ];
  t.deepEqual(normalizedNodesOnBoundary(true, 2), [both, both]);
  t.deepEqual(normalizedNodesOnBoundary([true, false], 2), [both, neither]);
  t.deepEqual(normalizedNodesOnBoundary([true, false], 1), [left]);
  t.deepEqual(normalizedNodesOnBoundary([left, false, true], 3), [left, neither, both]);
  refuses(t, () => normalizedNodesOnBoundary([true], 2), 'SHAPE', /2 entries.*\[ true \]/);
  refuses(t, () => normalizedNodesOnBoundary([true, [true]], 2), 'SHAPE', /axis 1.*\[ true \]/);
  refuses(t, () => normalizedNodesOnBoundary([[1, 0]], 1), 'TYPE', /axis 0.*\[ 1, 0 \]/);
  refuses(t, () => normalizedNodesOnBoundary('yes', 1), 'TYPE', /'yes'/);
});

test('a signature holds the positional arguments, and the optional ones that differ from their defaults', (t) => {
  const optional = [
    ['dtype', 'float32', 'float64'],
    ['size', 1, 1],
    ['shape', [2], [2]],
    ['out', undefined, null],
  ];
  t.deepEqual(signatureStringParts([1, 'hello', null], optional), [
    ['1', "'hello'", 'null'],
    ["dtype='float32'"],
  ]);
  t.deepEqual(signatureStringParts([], []), [[], []]);
});

test('precision rounds fractional numbers, and leaves whole ones', (t) => {
  const [positional, optional] = [[1 / 3, 123456789012, NaN], [['extent', 1.23456789012, 1]]];
  t.deepEqual(signatureStringParts(positional, optional), [
    ['0.33333333', '123456789012', 'NaN'],
    ['extent=1.2345679'],
  ]);
  t.deepEqual(signatureStringParts(positional, optional, { precision: 2 }), [
    ['0.33', '123456789012', 'NaN'],
    ['extent=1.2'],
  ]);
});

test('mod formats every argument, each group, or each one', (t) => {
  const parts = (mod) =>
    signatureStringParts(
      ['a', 2.345],
      [
        ['b', 1, 1],
        ['c', 'x', 1],
      ],
      { mod },
    );
  const oneDigit = (value) => value.toFixed(1);
  t.deepEqual(parts(String), [['a', '2.345'], ['c=x']]);
  t.deepEqual(parts([String, JSON.stringify]), [['a', '2.345'], ['c="x"']]);
  t.deepEqual(
    parts([
      [null, oneDigit],
      [oneDigit, String],
    ]),
    [["'a'", '2.3'], ['c=x']],
  );
  refuses(t, () => parts([[String], String]), 'SHAPE', /mod\[0\] has 1 functions for 2/);
  refuses(t, () => parts('!r'), 'TYPE', /mod must be a function/);
  refuses(t, () => signatureStringParts([], [['a', 1]]), 'TYPE', /optional\[0\]/);
});
