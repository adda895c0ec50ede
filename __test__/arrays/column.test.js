import { inspect } from 'node:util';
import test from 'ava';
import { Column } from 'deckle';
import { same } from '../expect.js';

for (const [dtype, items] of [
  ['float64', [null, 1.5, NaN, -0]],
  ['int64', [null, -1n, 2n ** 62n + 1n]],
  ['bool', [null, true, false]],
  ['string', [null, '', 'a\0b', '\u{1f600}', '\ud83d', '\ude00', '\ufeffx']],
  ['date', [null, new Date(-1), new Date(1.7e12)]],
]) {
  test(`Column.from finds the dtype ${dtype} past a leading null, and gives the same items back`, (t) => {
    const column = Column.from(items);
    t.like(column, { dtype, length: items.length, nullCount: 1 });
    t.deepEqual(column.toArray(), items);
    t.deepEqual([...column], items);
    t.deepEqual(
      items.map((_, i) => column.at(i)),
      items,
    );
  });
}

test('Column.from takes a dtype, a typed array or any iterable', (t) => {
  same(t, Column.from([1, 2], { dtype: 'uint8' }).values, Uint8Array.of(1, 2));
  t.like(Column.from([null], { dtype: 'string' }), { dtype: 'string', nullCount: 1 });
  t.is(Column.from(Int16Array.of(1)).dtype, 'int16');
  t.deepEqual(Column.from(new Set(['a', 'b'])).toArray(), ['a', 'b']);
});

test('undefined reads as null', (t) => {
  t.deepEqual(Column.from([undefined, 1]).toArray(), [null, 1]);
});

test('a Column may be empty, or all null', (t) => {
  t.like(Column.from([]), { length: 0, nullCount: 0 });
  t.deepEqual(Column.from([]).toArray(), []);
  t.deepEqual(Column.from([null, null]).toArray(), [null, null]);
});

test('validity is an Arrow bitmap, least significant bit first, or null without nulls', (t) => {
  const { validity } = Column.from([1, null, 1, 1, null, null, null, 1, null, 1]);
  t.true(validity instanceof Uint8Array);
  t.is(validity[0], 0b10001101);
  t.is(validity[1] & 0b11, 0b10);
  t.is(Column.from([1, NaN]).validity, null);
});

test('strings are WTF-8 bytes between Int32Array offsets', (t) => {
  const column = Column.from(['a', '', '\u00e9', null, '\u{1f600}', '\ud800']);
  same(t, column.offsets, Int32Array.of(0, 1, 1, 3, 3, 7, 10));
  same(t, column.values, Uint8Array.of(0x61, 0xc3, 0xa9, 0xf0, 0x9f, 0x98, 0x80, 0xed, 0xa0, 0x80));
});

test('booleans are bytes, and dates are float64 milliseconds', (t) => {
  same(t, Column.from([true, false]).values, Uint8Array.of(1, 0));
  same(t, Column.from([new Date(-5), new Date(7)]).values, Float64Array.of(-5, 7));
});

test('a very long string survives', (t) => {
  const long = `${'\u00e9\u{1f600}x'.repeat(100_000)}\ud800`;
  t.true(Column.from([long, 'end']).at(0) === long);
});

test('at counts from the end when negative, and gives undefined outside', (t) => {
  const column = Column.from(['a', null, 'c']);
  t.deepEqual(
    [-1, -2, 3, -4].map((i) => column.at(i)),
    ['c', null, undefined, undefined],
  );
});

test('slice takes items as an array does, with the right nulls at any bit offset', (t) => {
  const items = Array.from({ length: 21 }, (_, i) => (i % 3 === 1 ? null : `item ${i}`));
  const column = Column.from(items);
  for (const bounds of [[], [3], [5, 18], [8, 16], [-4, -1], [2, 4], [9, 99], [7, 2]]) {
    const expected = items.slice(...bounds);
    t.deepEqual(column.slice(...bounds).toArray(), expected);
    t.is(column.slice(...bounds).nullCount, expected.filter((item) => item === null).length);
  }
  t.deepEqual(column.slice(3).slice(6, 9).toArray(), items.slice(9, 12));
});

test('a slice is a view', (t) => {
  const column = Column.from([1, 2, 3]);
  const tail = column.slice(1);
  column.values[2] = 9;
  t.deepEqual(tail.toArray(), [2, 9]);
});

test('toJSON gives what the plain items would', (t) => {
  t.is(JSON.stringify(Column.from(['a', null])), '["a",null]');
  t.is(JSON.stringify(Column.from([new Date(0)])), JSON.stringify([new Date(0)]));
});

test('inspect shows the class, dtype and items, and stays short for a long Column', (t) => {
  for (const part of [/Column/, /string/, /pear/, /null/])
    t.regex(inspect(Column.from(['pear', null])), part);
  t.true(inspect(Column.from(new Float64Array(1e6))).length < 2000);
});
