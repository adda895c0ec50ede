import {
  argsortEach,
  argwhere,
  broadcastTo,
  type Column,
  concatenate,
  dropNull,
  fillNull,
  filter,
  flatten,
  insert,
  isNull,
  maskEqual,
  maskWhere,
  moveaxis,
  type NDArray,
  type Ragged,
  ravel,
  sortEach,
  stack,
  take,
  triu,
  triuIndices,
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
  words,
} from './samples.js';

declare const deep: Ragged<'int32', 3>;
declare const gappy: (number | null)[][];
declare const counts: Column<'int32'>;

typeOf(ravel(rows)).is<number[]>();
typeOf(ravel(gappy)).is<(number | null)[]>();
typeOf(ravel(images)).is<NDArray<'uint8', 1>>();
typeOf(ravel(lists)).is<Float64Array>();
typeOf(flatten([rows])).is<number[][]>();
typeOf(flatten(images, { axis: 1 })).is<NDArray<'uint8', 2>>();
typeOf(flatten(deep)).is<Ragged<'int32', 2>>();

typeOf(concatenate([numbers, numbers])).is<number[]>();
typeOf(concatenate([rows, [[1]]], { axis: 1 })).is<number[][]>();
typeOf(concatenate([int32s, int32s])).is<Int32Array>();
typeOf(concatenate([int32s, float32s])).is<Float64Array>();
typeOf(concatenate([int32s, numbers])).is<number[]>();
typeOf(concatenate([words, words])).is<Column<'string'>>();
typeOf(concatenate([matrix, lists])).is<Ragged<'float64', 2>>();
typeOf(concatenate([columns, columns])).is<typeof columns>();
typeOf(stack([numbers, numbers])).is<number[][]>();
typeOf(stack([int32s, int32s])).is<NDArray<'int32', 2>>();
typeOf(stack([images, images], { axis: -1 })).is<NDArray<'uint8', 4>>();
typeOf(insert(rows, 1, [5, 6, 7])).is<number[][]>();
typeOf(insert(lists, 1, [5, 6, 7])).is<Ragged<'float64', 2>>();

typeOf(take(strings, int32s)).is<string[]>();
typeOf(take(strings, 0)).is<string>();
typeOf(take(records, [0])).is<typeof records>();
typeOf(take(columns, [0, 1])).is<typeof columns>();
typeOf(take(matrix, [0], { axis: 1 })).is<NDArray<'int32', 2>>();
typeOf(take(images, ...triuIndices(3))).is<NDArray<'uint8', 2>>();
typeOf(take(rows, numbers, numbers)).is<number[]>();
typeOf(take(rows, 0, 1)).is<number>();
typeOf(take(numbers, rows)).is<number[][]>();
typeOf(filter(words, [true])).is<Column<'string'>>();
typeOf(filter(matrix, int32s)).is<NDArray<'int32', 2>>();
typeOf(filter(matrix, matrix)).is<Ragged<'int32', 2>>();
typeOf(argwhere(rows)).is<number[][]>();
typeOf(argwhere(lists)).is<NDArray<'int32', 2>>();

typeOf(moveaxis(images, 0, -1)).is<NDArray<'uint8', 3>>();
typeOf(broadcastTo(int32s, [2, 3])).is<NDArray<'int32', 2>>();
typeOf(broadcastTo(numbers, [2, 3])).is<number[][]>();
typeOf(triu(rows)).is<number[][]>();
typeOf(sortEach(lists)).is<Ragged<'float64', 2>>();
typeOf(argsortEach(lists)).is<Ragged<'int32', 2>>();
typeOf(argsortEach(gappy)).is<number[][]>();

typeOf(maskEqual(rows, -1)).is<(number | null)[][]>();
typeOf(maskEqual(int32s, -1)).is<Column<'int32'>>();
typeOf(maskWhere(images, true)).is<Ragged<'uint8', 3>>();
typeOf(maskEqual(columns, { id: 0 })).is<{ id: Column<'int32'>; name: string[] }>();
typeOf(fillNull(gappy, 0)).is<number[][]>();
typeOf(fillNull(words, '')).is<Column<'string'>>();
typeOf(fillNull(counts, 0)).is<Column<'int32'>>();
typeOf(fillNull(lists, [], { axis: 0 })).is<Ragged<'float64', 2>>();
typeOf(dropNull(gappy)).is<number[][]>();
typeOf(dropNull(words)).is<Column<'string'>>();
typeOf(isNull(gappy)).is<boolean[][]>();
typeOf(isNull(words)).is<Column<'bool'>>();
typeOf(isNull(lists, { axis: 0 })).is<Uint8Array>();
typeOf(isNull(null)).is<boolean>();
