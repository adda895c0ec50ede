// Easy slips, each of which must get the right answer or a coded error.
import test from 'ava';
import {
  arange,
  asarray,
  Column,
  filter,
  GroupBy,
  indices,
  join,
  NDArray,
  ndarray,
  Ragged,
  ravel,
  remap,
  unravelIndex,
  zeros,
} from 'deckle';
import { normalizedIndexExpression } from 'deckle/args';
import { ComponentProjection, ProductSpace, rn } from 'deckle/operators';
import * as promises from 'deckle/promises';
import { refuses } from '../expect.js';
import { MAKERS } from './arguments.js';

test('a class with no public constructor says how it is made', (t) => {
  for (const Class of [Column, NDArray, Ragged, GroupBy, promises.GroupBy]) {
    refuses(t, () => new Class([1]), 'TYPE', /is made by/);
  }
});

test('a detached array is refused as a shape or an index', (t) => {
  refuses(t, () => zeros(MAKERS.detached()), 'TYPE', /shape has a detached/);
  refuses(t, () => normalizedIndexExpression(MAKERS.detached(), [3]), 'TYPE', /index has a detached/);
  refuses(
    t,
    () => new ComponentProjection(new ProductSpace(rn(1), 2), MAKERS.detached()),
    'TYPE',
    /index has a detached/,
  );
});

test('options are refused where there are none', (t) => {
  refuses(t, () => arange(0, 3, 1, { dtype: 'int32' }), 'TYPE', /takes none/);
  refuses(t, () => ndarray(Uint8Array.of(1, 0), [2], { dtype: 'bool' }), 'TYPE', /takes none/);
  refuses(t, () => ravel([[1]], { order: 'F' }), 'TYPE', /takes none/);
  refuses(t, () => unravelIndex(1, [2, 2], { order: 'F' }), 'TYPE', /takes none/);
  refuses(t, () => filter([[1]], [true], { axis: 1 }), 'TYPE', /takes none/);
  t.deepEqual([[[1], [2]]].map(ravel), [[1, 2]]);
});

test('the kind of a slice is that of its own values', (t) => {
  const lists = Ragged.from([[1], [2]]);
  t.deepEqual(join([[true]], lists.slice(2)), { left: [], right: [] });
  refuses(t, () => indices(lists.slice(1), [['a']]), 'TYPE', /keys holds 2/);
});

test('remap names the key that it cannot keep', (t) => {
  refuses(t, () => remap(['a', 'b'], ['a'], [1]), 'TYPE', /from lacks 'b'/);
});

test('an NDArray that crossed to another thread keeps its dtype', (t) => {
  for (const items of [
    [
      { re: 1, im: 2 },
      { re: 3, im: 4 },
    ],
    [true, false],
  ]) {
    t.deepEqual(asarray(structuredClone(asarray(items).view('::-1'))).toArray(), items.toReversed());
  }
});

test('records refuse keys of another width, as their columns do', (t) => {
  t.deepEqual(indices([{ a: 1, b: 2 }], [[1, 2], null]), [0, -1]);
  refuses(t, () => indices([{ a: 1, b: 2 }], [[1, 2, 3]]), 'SHAPE', /rows of 3/);
  refuses(t, () => indices([3, 1], [{ id: 3 }]), 'SHAPE', /id: 3/);
  t.deepEqual(indices([], [{ id: 3 }]), [-1]);
});
