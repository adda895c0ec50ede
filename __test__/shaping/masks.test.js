import test from 'ava';
import {
  asarray,
  Column,
  countValid,
  dropNull,
  fillNull,
  isNull,
  maskEqual,
  maskWhere,
  multiply,
  Ragged,
  toArray,
} from 'deckle';
import { int32Array, int32Lists, refuses, same } from '../expect.js';
import { oneOf, seeded, string } from '../model/draws.js';
import { agrees, mapAt, nested, packed, small } from './lists.js';

const int32Column = (values) => Column.from(values, { dtype: 'int32' });

test('padding is masked, skipped by counts, kept through arithmetic, and filled again', (t) => {
  const padded = [
    [
      [0, 1, 2],
      [3, 4, 5],
      [6, 7, 8],
    ],
    [
      [9, 10, 11],
      [12, 13, 14],
      [15, 16, 17],
    ],
    [
      [18, -1, -1],
      [21, -1, -1],
      [24, -1, -1],
    ],
  ];
  for (const x of [padded, int32Array(padded), int32Lists(padded)]) {
    const masked = maskEqual(x, -1);
    t.deepEqual(
      [0, 1, 2].map((axis) => toArray(countValid(masked, { axis }))),
      [
        [
          [3, 2, 2],
          [3, 2, 2],
          [3, 2, 2],
        ],
        [
          [3, 3, 3],
          [3, 3, 3],
          [3, 0, 0],
        ],
        [
          [3, 3, 3],
          [3, 3, 3],
          [1, 1, 1],
        ],
      ],
    );
    t.deepEqual(toArray(multiply(masked, 2))[2], [
      [36, null, null],
      [42, null, null],
      [48, null, null],
    ]);
    t.deepEqual(toArray(fillNull(masked, -1)), padded);
    t.deepEqual(toArray(dropNull(masked))[2], [[18], [21], [24]]);
  }
});

test('masking gives a container that holds nulls, whether or not anything was masked', (t) => {
  same(t, maskEqual(Int32Array.of(1, -1), -1), int32Column([1, null]));
  same(t, maskEqual(Int32Array.of(1), -1), int32Column([1]));
  same(t, maskWhere(asarray([true]), false), Column.from([true]));
  for (const value of [2, 9]) {
    const masked = maskEqual(int32Array([[[1, 2]], [[3, 4]]]), value);
    same(t, masked, int32Lists([[[1, value === 2 ? null : 2]], [[3, 4]]]));
    t.true(masked.values.values instanceof Column);
  }
  t.is(maskEqual(1, 1), null);
});

test('maskEqual matches NaN, strings and dates, at any depth', (t) => {
  same(t, maskEqual([1, [NaN, [2]]], NaN), [1, [null, [2]]]);
  same(t, maskEqual(Column.from(['NA', 'a']), 'NA'), Column.from([null, 'a']));
  same(t, maskEqual([new Date(0), new Date(1)], new Date(0)), [null, new Date(1)]);
});

test('a condition broadcasts from the outside over lists, and from the inside over an NDArray', (t) => {
  same(
    t,
    maskWhere(
      [
        [1, 2],
        [3, 4],
      ],
      [true, false],
    ),
    [
      [null, null],
      [3, 4],
    ],
  );
  same(
    t,
    maskWhere(
      int32Array([
        [1, 2],
        [3, 4],
      ]),
      [true, false],
    ),
    int32Lists([
      [null, 2],
      [null, 4],
    ]),
  );
  same(t, maskWhere([1, 2], [null, 0]), [null, 2]);
  refuses(t, () => maskWhere([[1, 2]], [[true]]), 'SHAPE', /condition\[0\] has 1 item/);
});

test('fillNull keeps the dtype for a whole number that fits, and takes a value for each list', (t) => {
  same(t, fillNull(int32Column([1, null]), 0), int32Column([1, 0]));
  same(t, fillNull(int32Column([1, null]), 0.5), Column.from([1, 0.5]));
  same(t, fillNull(Column.from(['a', null]), ''), Column.from(['a', '']));
  same(t, fillNull([[null, 1], [null], null], [7, 8, 9]), [[7, 1], [8], null]);
  same(t, fillNull([NaN, undefined], 0), [NaN, 0]);
  t.is(fillNull(null, 3), 3);
  refuses(t, () => fillNull(int32Column([1, null]), 'a'), 'TYPE');
});

test('with an axis, fillNull fills null lists', (t) => {
  same(t, fillNull(int32Lists([[1, null], null]), [], { axis: 0 }), int32Lists([[1, null], []]));
  same(t, fillNull(int32Lists([[1], null]), [5], { axis: 0 }), int32Lists([[1], [5]]));
  same(t, fillNull([1, 'a', null], 0, { axis: 0 }), [1, 'a', 0]);
  refuses(t, () => fillNull(int32Lists([[1], null]), 5, { axis: 0 }), 'SHAPE', /one depth/);
});

test('isNull answers in the form of its argument, for leaves of any kind', (t) => {
  t.deepEqual(
    [null, undefined, NaN, ''].map((value) => isNull(value)),
    [true, true, false, false],
  );
  same(t, isNull([1, 'a', null, { a: 1 }]), [false, false, true, false]);
  same(t, isNull([1, [null, [2]], null]), [false, [true, [false]], true]);
  same(t, isNull(Float64Array.of(NaN)), Uint8Array.of(0));
  same(t, isNull(int32Array([[1]])), asarray([[false]]));
  same(t, isNull(Column.from(['a', null])), Column.from([false, true]));
  same(t, isNull(Ragged.from([[null, 1], null])), Ragged.from([[true, false], null]));
  same(t, isNull(Ragged.from([[null], null]), { axis: 0 }), Uint8Array.of(0, 1));
});

test('dropNull drops at every level, or at one', (t) => {
  const x = [[1, null], null, [null]];
  same(t, dropNull(x), [[1], []]);
  same(t, dropNull(x, { axis: 0 }), [[1, null], [null]]);
  same(t, dropNull(x, { axis: -1 }), [[1], null, []]);
  same(t, dropNull([1, null, ['a', null, [null]]]), [1, ['a', []]]);
  same(t, dropNull(int32Column([null, 1])), int32Column([1]));
  same(t, dropNull(int32Array([[1, 2]])), int32Array([[1, 2]]));
});

test('columns are masked and filled one by one, and lose whole rows', (t) => {
  const table = { id: int32Column([1, null, 3]), name: ['a', 'b', null] };
  same(t, isNull(table), { id: Column.from([false, true, false]), name: [false, false, true] });
  same(t, dropNull(table), { id: int32Column([1]), name: ['a'] });
  same(t, dropNull([{ id: 1 }, { id: null }, null]), [{ id: 1 }]);
  same(t, fillNull(table, { name: '' }), { id: table.id, name: ['a', 'b', ''] });
  same(t, maskWhere(table, [true, false, false]), {
    id: int32Column([null, null, 3]),
    name: [null, 'b', null],
  });
  refuses(t, () => fillNull(table, { nmae: '' }), 'KEY', /no column 'nmae'/);
});

const withoutNulls = (x) => (Array.isArray(x) ? x.filter((item) => item !== null).map(withoutNulls) : x);

test('masks agree with a recursive model, on slices with nulls at each level', (t) => {
  const random = seeded(5);
  for (let round = 0; round < 300; round++) {
    const [dtype, leaf] = oneOf(['int32', small], ['string', string])(random);
    const [depth, length] = round < 2 ? [2, 50_000] : [1 + random(3)];
    const [x, value] = [nested(random, depth, { leaf, nulls: true, length }), leaf(random)];
    const [lists, axis] = [packed(x, depth, dtype), random(depth)];
    agrees(
      t,
      maskEqual(lists, value),
      mapAt(x, depth, (item) => (item === value ? null : item)),
      x,
    );
    agrees(
      t,
      fillNull(lists, value),
      mapAt(x, depth, (item) => item ?? value),
      x,
    );
    agrees(
      t,
      isNull(lists),
      mapAt(x, depth, (item) => item === null),
      x,
    );
    agrees(t, dropNull(lists), withoutNulls(x), x);
    agrees(
      t,
      dropNull(lists, { axis }),
      mapAt(x, axis, (list) => list?.filter((item) => item !== null) ?? null),
      x,
    );
  }
});
