import {
  contains,
  findAll,
  indices,
  join,
  KeyIndex,
  type NDArray,
  type Ragged,
  ravelMultiIndex,
  remap,
  searchsorted,
  unravelIndex,
} from 'deckle';
import { typeOf } from './exactly.js';
import {
  columns,
  float32s,
  images,
  int32s,
  lists,
  matrix,
  numbers,
  records,
  rows,
  strings,
  tuples,
  words,
} from './samples.js';

// Plain queries give plain answers.
typeOf(indices(numbers, numbers)).is<number[]>();
typeOf(
  indices(
    [
      [1, 2],
      [3, 4],
    ],
    [[3, 4]],
  ),
).is<number[]>();
typeOf(indices(tuples, tuples)).is<number[]>();
typeOf(indices(int32s, numbers)).is<number[]>();
typeOf(indices(matrix, rows)).is<number[]>();
typeOf(indices(columns, records)).is<number[]>();
typeOf(indices(new Set(strings), new Set(strings))).is<number[]>();
typeOf(contains(strings, strings)).is<boolean[]>();
typeOf(findAll(rows, rows)).is<number[][]>();
typeOf(searchsorted(numbers, numbers, { side: 'right', sorter: int32s })).is<number[]>();

// One query gives a scalar.
typeOf(indices(numbers, 1)).is<number>();
typeOf(indices(words, 'a')).is<number>();
typeOf(indices(rows, numbers)).is<number>();
typeOf(indices(matrix, int32s)).is<number>();
typeOf(indices(images, rows)).is<number>();
typeOf(indices(lists, numbers)).is<number>();
typeOf(indices(records, { id: 1, name: 'a' })).is<number>();
typeOf(contains(strings, 'a')).is<boolean>();
typeOf(findAll(numbers, 1)).is<number[]>();
typeOf(searchsorted(float32s, 0.5)).is<number>();

// Extra outer levels are kept.
typeOf(indices(numbers, rows)).is<number[][]>();
typeOf(contains(rows, [rows])).is<boolean[][]>();
typeOf(indices(int32s, matrix)).fits<NDArray<'int32'>>();
typeOf(contains(matrix, images)).fits<NDArray<'bool'>>();

// Other forms give typed answers.
typeOf(indices(numbers, float32s)).fits<Int32Array>();
typeOf(indices(strings, words)).fits<Int32Array>();
typeOf(indices(matrix, matrix)).fits<Int32Array>();
typeOf(indices(lists, lists)).fits<Int32Array>();
typeOf(indices(records, columns)).fits<Int32Array>();
typeOf(contains(images, images)).fits<Uint8Array>();
typeOf(findAll(matrix, matrix)).fits<Ragged<'int32'>>();

// A KeyIndex remembers how deep its keys are.
{
  using index = new KeyIndex(matrix);
  typeOf(index.length).is<number>();
  typeOf(index.indices(numbers)).is<number>();
  typeOf(index.indices(rows, { missing: 'throw' })).is<number[]>();
  typeOf(index.contains(matrix)).fits<Uint8Array>();
  typeOf(index.findAll(matrix)).fits<Ragged<'int32'>>();
}

// A join answers in the form of its left side.
typeOf(join(strings, words, { how: 'outer', nullsEqual: true }).left).is<number[]>();
typeOf(join(records, columns).right).is<number[]>();
typeOf(join(columns, records).right).fits<Int32Array>();

typeOf(remap(strings, strings, strings)).is<string[]>();
typeOf(remap(int32s, int32s, int32s)).fits<Int32Array>();

typeOf(ravelMultiIndex(rows, [3, 4])).is<number[]>();
typeOf(ravelMultiIndex(numbers, [3, 4])).is<number>();
typeOf(ravelMultiIndex(matrix, [3, 4])).fits<Float64Array>();
typeOf(unravelIndex(numbers, [3, 4])).is<number[][]>();
typeOf(unravelIndex(5, [3, 4])).is<number[]>();
typeOf(unravelIndex(int32s, [3, 4])).fits<NDArray>();

// @ts-expect-error missing is an integer or 'throw'
indices(numbers, numbers, { missing: 'ignore' });
// @ts-expect-error an unknown option
indices(numbers, numbers, { colour: 1 });
// @ts-expect-error there is no cross join
join(numbers, numbers, { how: 'cross' });
// @ts-expect-error a side is left or right
searchsorted(numbers, numbers, { side: 'middle' });
// @ts-expect-error a number is not an array of keys
indices(1, numbers);
