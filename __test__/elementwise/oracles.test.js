import { readFileSync } from 'node:fs';
import test from 'ava';
import * as deckle from 'deckle';

const { asarray, Column, Ragged, subtract, toArray } = deckle;
const functions = { ...deckle };
const fixture = JSON.parse(readFileSync(new URL('../fixtures/elementwise.json', import.meta.url), 'utf8'));

function decode(text) {
  const [dtype, shape, ...words] = text.split(' ');
  const parse = (word) => (dtype.endsWith('int64') ? BigInt(word) : Number(word.replace('inf', 'Infinity')));
  const parts = words.map(parse);
  const values =
    dtype === 'complex128' ? parts.flatMap((re, at) => (at % 2 ? [] : { re, im: parts[at + 1] })) : parts;
  return asarray(values, { dtype }).reshape(shape.split('x').map(Number));
}

const arrays = new Map(fixture.arrays.map(([name, text]) => [name, decode(text)]));
const ROUNDED = /^(power|hypot|atan2|exp|expm1|log|log1p|log2|log10|a?(sin|cos|tan)h?)$/;

/** Puts the expected value in place of one that differs from it only by rounding. */
function snapped(got, want, tolerance) {
  if (Array.isArray(want)) return got.map((item, at) => snapped(item, want[at], tolerance));
  if (typeof want === 'object') {
    return Math.hypot(got.re - want.re, got.im - want.im) <= tolerance * Math.hypot(want.re / 2, want.im / 2)
      ? want
      : got;
  }
  return typeof want === 'number' && want !== 0 && Math.abs(got / want - 1) <= tolerance ? want : got;
}

for (const name of new Set(fixture.calls.map(([name]) => name))) {
  test(`${name} gives NumPy's dtypes and values`, (t) => {
    for (const [, names, text] of fixture.calls.filter((call) => call[0] === name)) {
      const operands = names.map((operand) => arrays.get(operand));
      const [actual, expected] = [functions[name](...operands), decode(text)];
      const isRounded = ROUNDED.test(name) || operands[0].dtype === 'complex128';
      const tolerance = isRounded ? ({ float32: 3e-7, complex128: 4e-15 }[expected.dtype] ?? 5e-16) : 0;
      t.is(actual.dtype, expected.dtype, `${names}`);
      t.deepEqual(snapped(actual.toArray(), expected.toArray(), tolerance), expected.toArray(), `${names}`);
    }
  });
}

test('a scalar gives the same bits as it does inside an array', (t) => {
  for (const [name, names] of fixture.calls) {
    if (names[0] === 'floats') {
      const x = arrays.get('floats').toArray();
      t.deepEqual(
        x.map((one) => functions[name](one)),
        functions[name](x),
        name,
      );
    }
  }
  const row = arrays.get('row').toArray();
  const binary = Object.keys(functions).filter((name) =>
    fixture.calls.some(([called, names]) => called === name && names.length === 2),
  );
  for (const name of binary) {
    const table = functions[name](arrays.get('column'), arrays.get('row')).toArray();
    t.deepEqual(
      row.map((a) => row.map((b) => functions[name](a, b))),
      table,
      name,
    );
    t.deepEqual(
      row.map((a) => functions[name](a, row)),
      table,
      name,
    );
    t.deepEqual(
      row.map((b) => functions[name](row, b)),
      row.map((_, at) => table.map((line) => line[at])),
      name,
    );
  }
});

test('lists broadcast as in Awkward Array, with nulls at each level', (t) => {
  const pack = (x) =>
    x.some(Array.isArray) ? Ragged.from(x, { dtype: 'int32' }) : Column.from(x, { dtype: 'int32' });
  for (const [a, b, difference] of fixture.differences) {
    t.deepEqual(subtract(a, b), difference);
    t.deepEqual(toArray(subtract(pack(a), pack(b))), difference);
    t.deepEqual(toArray(subtract(a, pack(b))), difference);
    t.deepEqual(subtract(a, b, { lengths: 'shortest' }), difference);
  }
});
