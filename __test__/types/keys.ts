import {
  allEqual,
  allUnique,
  anyUnique,
  argsort,
  type Column,
  count,
  crosstab,
  difference,
  equalCounts,
  intersection,
  mode,
  multiplicity,
  type NDArray,
  type Ragged,
  rank,
  sort,
  union,
  unique,
} from 'deckle';
import { typeOf } from './exactly.js';
import {
  columns,
  float32s,
  int32s,
  int64s,
  lists,
  matrix,
  numbers,
  records,
  rows,
  strings,
  tuples,
  words,
} from './samples.js';

// Keys come back in the form they went in.
typeOf(unique(numbers)).is<number[]>();
typeOf(unique(rows, { order: 'first' })).is<number[][]>();
typeOf(unique(tuples)).is<[string, number][]>();
typeOf(unique(records)).is<{ id: number; name: string }[]>();
typeOf(unique(new Set(strings))).is<string[]>();
typeOf(unique([1, null])).is<(number | null)[]>();
typeOf(unique(int64s)).fits<BigInt64Array>();
typeOf(unique(words)).is<Column<'string'>>();
typeOf(unique(matrix, { axis: 1 })).is<NDArray<'int32', 2>>();
typeOf(unique(lists)).is<Ragged<'float64', 2>>();
typeOf(unique(columns)).fits<{ id: Int32Array; name: string[] }>();
typeOf(sort(strings as readonly string[], { descending: true })).is<string[]>();
typeOf(sort(float32s)).fits<Float32Array>();

// A tuple's length does not survive unique.
typeOf(unique([1, 1, 2] as const).length).is<number>();

// Counts and positions are plain only for plain keys.
typeOf(count(strings).keys).is<string[]>();
typeOf(count(strings).counts).is<number[]>();
typeOf(count(matrix).keys).is<NDArray<'int32', 2>>();
typeOf(count(columns).counts).fits<Int32Array>();
typeOf(argsort(records)).is<number[]>();
typeOf(argsort(words)).fits<Int32Array>();
typeOf(rank(rows)).is<number[]>();
typeOf(multiplicity(lists)).fits<Int32Array>();

// A set operation answers in the form of its first set.
typeOf(union(numbers, int32s, numbers)).is<number[]>();
typeOf(union(int32s, int32s)).fits<Int32Array>();
typeOf(intersection(float32s, numbers)).fits<Float32Array>();
typeOf(difference(matrix, rows)).is<NDArray<'int32', 2>>();

typeOf(mode(strings)).fits<string | null>();
typeOf(mode(int64s, { weights: numbers })).fits<bigint | null>();
typeOf([allUnique(rows), anyUnique(words), allEqual(matrix), equalCounts(columns)]).is<boolean[]>();

typeOf(crosstab([strings, int32s]).table).fits<NDArray<'int32'>>();
typeOf(crosstab([strings, int32s]).labels[0]).is<string[]>();
typeOf(crosstab([strings], { values: numbers, reduce: 'mean' }).table).fits<NDArray>();

// @ts-expect-error an order is 'sorted' or 'first'
unique(numbers, { order: 'shuffled' });
// @ts-expect-error reduce names a reducer
crosstab([strings], { values: numbers, reduce: 'total' });
