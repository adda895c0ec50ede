import test from 'ava';
import { asarray, Column, join, Ragged } from 'deckle';
import { same } from '../expect.js';

const left = ['b', 'x', 'a', 'b'];
const right = ['y', 'b', 'a', 'b', 'w'];

test('a join is inner by default, ordered by left position and then right', (t) => {
  const pairs = { left: [0, 0, 2, 3, 3], right: [1, 3, 2, 1, 3] };
  same(t, join(left, right), pairs);
  same(t, join(left, right, { how: 'inner' }), pairs);
});

test('a left join keeps unmatched left rows in place, with -1 for the partner', (t) => {
  same(t, join(left, right, { how: 'left' }), { left: [0, 0, 1, 2, 3, 3], right: [1, 3, -1, 2, 1, 3] });
});

test('an outer join adds the unmatched right rows last, in their own order', (t) => {
  same(t, join(left, right, { how: 'outer' }), {
    left: [0, 0, 1, 2, 3, 3, -1, -1],
    right: [1, 3, -1, 2, 1, 3, 0, 4],
  });
});

test('null joins nothing by default, but its rows are kept by left and outer joins', (t) => {
  same(t, join([null, 1], [1, null]), { left: [1], right: [0] });
  same(t, join([null, 1], [1, null], { how: 'left' }), { left: [0, 1], right: [-1, 0] });
  same(t, join([null, 1], [1, null], { how: 'outer' }), { left: [0, 1, -1], right: [-1, 0, 1] });
});

test('a key that holds a null anywhere joins nothing', (t) => {
  const none = { left: [], right: [] };
  same(t, join([[1, null]], [[1, null]]), none);
  same(t, join([[[1], [null]]], [[[1], [null]]]), none);
  same(t, join([{ a: 1, b: null }], [{ a: 1, b: null }]), none);
});

test('nullsEqual lets nulls join', (t) => {
  same(t, join([null, 1], [1, null], { nullsEqual: true }), { left: [0, 1], right: [1, 0] });
  same(
    t,
    join(
      [[1, null]],
      [
        [2, null],
        [1, null],
      ],
      { nullsEqual: true },
    ),
    { left: [0], right: [1] },
  );
});

test('NaN joins NaN, and an empty list joins an empty list', (t) => {
  same(t, join([NaN, 0], [-0, NaN]), { left: [0, 1], right: [1, 0] });
  same(t, join([[], [1]], [[2], []]), { left: [0], right: [1] });
});

test('an empty side joins nothing', (t) => {
  same(t, join([], [1]), { left: [], right: [] });
  same(t, join([1], [], { how: 'left' }), { left: [0], right: [-1] });
  same(t, join([], [1, 2], { how: 'outer' }), { left: [-1, -1], right: [0, 1] });
  same(t, join(new Int8Array(0), [], { how: 'outer' }), {
    left: new Int32Array(0),
    right: new Int32Array(0),
  });
});

test('positions take the form of the left side', (t) => {
  const typed = { left: Int32Array.of(1), right: Int32Array.of(0) };
  same(t, join([1, 2], Int8Array.of(2)), { left: [1], right: [0] });
  same(t, join(Int8Array.of(1, 2), [2]), typed);
  same(t, join(Column.from([null, 'k']), ['k', null]), typed);
  same(
    t,
    join(
      asarray([
        [1, 2],
        [3, 4],
      ]),
      [[3, 4]],
    ),
    typed,
  );
  same(t, join(Ragged.from([[1], [3, 4]]), asarray([[3, 4]])), typed);
  same(t, join({ a: [1, 1], b: ['x', 'y'] }, [{ b: 'y', a: 1 }]), typed);
  same(
    t,
    join(
      [
        { a: 1, b: 'x' },
        { a: 1, b: 'y' },
      ],
      { b: ['y'], a: [1] },
    ),
    { left: [1], right: [0] },
  );
});
