import {
  arange,
  asarray,
  ascontiguous,
  Column,
  full,
  getThreads,
  linspace,
  type NDArray,
  ndarray,
  ones,
  Ragged,
  toArray,
  toColumns,
  toRecords,
  zeros,
} from 'deckle';
import { typeOf } from './exactly.js';
import {
  columns,
  float32s,
  images,
  int32s,
  int64s,
  lists,
  matrix,
  numbers,
  records,
  rows,
  strings,
  words,
} from './samples.js';

// The dtype comes from the data or the option, and the rank from a literal shape.
typeOf(ndarray(int32s, [2, 3])).is<NDArray<'int32', 2>>();
typeOf(ndarray(Buffer.alloc(8), [2, 2, 2])).is<NDArray<'uint8', 3>>();
typeOf(ndarray(float32s, numbers)).is<NDArray<'float32'>>();
typeOf(zeros([2, 3])).is<NDArray<'float64', 2>>();
typeOf(ones([2], { dtype: 'int64' })).is<NDArray<'int64', 1>>();
typeOf(full([2], 7, { dtype: 'uint8' })).is<NDArray<'uint8', 1>>();
typeOf(asarray(rows)).fits<NDArray<'float64'>>();
typeOf(asarray([true])).fits<NDArray<'bool'>>();
typeOf(asarray(int64s)).fits<NDArray<'int64'>>();
typeOf(asarray(rows, { dtype: 'int16' })).fits<NDArray<'int16'>>();
typeOf(ascontiguous(matrix)).fits<NDArray<'int32'>>();
typeOf([arange(3), linspace(0, 1, 3)]).fits<Float64Array[]>();

typeOf(matrix).fits<NDArray<'int32'>>();
typeOf(matrix.dtype).is<'int32'>();
typeOf(matrix.data).fits<Int32Array>();
typeOf(matrix.get(0, 0)).is<number>();
typeOf(asarray(int64s).get(0)).is<bigint>();
typeOf(asarray([true]).get(0)).is<boolean>();
typeOf(matrix.toArray()).is<number[][]>();
typeOf(matrix.astype('float32')).is<NDArray<'float32', 2>>();
typeOf(matrix.reshape([1, 2, 3])).is<NDArray<'int32', 3>>();
typeOf(matrix.transpose()).is<NDArray<'int32', 2>>();
typeOf(matrix.slice(1)).is<NDArray<'int32', 2>>();
typeOf(matrix.view('::2', { step: -1 })).fits<NDArray<'int32'>>();
typeOf(images.at(0)).is<NDArray<'uint8', 2> | undefined>();

typeOf(Column.from(strings)).is<Column<'string'>>();
typeOf(Column.from([1, null])).is<Column<'float64'>>();
typeOf(Column.from([new Date()])).is<Column<'date'>>();
typeOf(Column.from(numbers, { dtype: 'int8' })).is<Column<'int8'>>();
typeOf(words.at(0)).is<string | null | undefined>();
typeOf(words.toArray()).is<(string | null)[]>();
typeOf(words.slice(1)).is<Column<'string'>>();
typeOf(words.validity).fits<Uint8Array | null>();

typeOf(Ragged.from(rows)).is<Ragged<'float64', 2>>();
typeOf(Ragged.from([[strings]])).is<Ragged<'string', 3>>();
typeOf(Ragged.from(rows, { dtype: 'int32' })).is<Ragged<'int32', 2>>();
typeOf(Ragged.fromOffsets(float32s, int32s)).fits<Ragged<'float32'>>();
typeOf(Ragged.fromCounts(words, numbers)).fits<Ragged<'string'>>();
typeOf([lists.offsets, lists.counts]).fits<Int32Array[]>();
typeOf(lists.toArray()).fits<((number | null)[] | null)[]>();
typeOf(lists.toPadded({ fill: 0 }).values).fits<NDArray<'float64'>>();
typeOf(lists.toPadded({ fill: 0 }).valid).fits<NDArray<'bool'>>();

typeOf(toArray(int32s)).is<number[]>();
typeOf(toArray(int64s)).is<bigint[]>();
typeOf(toArray(images)).is<number[][][]>();
typeOf(toRecords(columns)).is<{ id: number; name: string }[]>();
typeOf(toRecords(toColumns(records))).fits<{ id: number | null; name: string | null }[]>();
typeOf(getThreads()).is<number>();

// @ts-expect-error containers of different dtypes are different types
matrix satisfies NDArray<'float64'>;
// @ts-expect-error there is no such dtype
zeros([1], { dtype: 'int7' });
// @ts-expect-error an NDArray holds no strings
asarray(numbers, { dtype: 'string' });

// @ts-expect-error the dtype comes from the arguments, and never from what the result is assigned to
export const wrongDType: NDArray<'int8'> = ones([2]);
// @ts-expect-error likewise
export const wrongColumn: Column<'string'> = Column.from([1]);
