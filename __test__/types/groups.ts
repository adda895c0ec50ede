import { type Column, groupBy, type NDArray, type Ragged } from 'deckle';
import { typeOf } from './exactly.js';
import {
  columns,
  float32s,
  images,
  int32s,
  int64s,
  matrix,
  numbers,
  records,
  rows,
  strings,
  words,
} from './samples.js';

// The parts of a GroupBy follow its keys.
const groups = groupBy(strings);
typeOf(groups.size).is<number>();
typeOf(groups.keys).is<string[]>();
typeOf([groups.counts, groups.inverse, groups.firstIndex]).is<number[][]>();
typeOf(groups.indices()).is<number[][]>();
typeOf([...groups]).is<[string, number[]][]>();

const byRow = groupBy(matrix);
typeOf(byRow.keys).is<NDArray<'int32', 2>>();
typeOf([byRow.counts, byRow.inverse, byRow.firstIndex]).fits<Int32Array[]>();
typeOf(byRow.indices()).fits<Ragged<'int32'>>();
typeOf([...groupBy(int32s)]).fits<[number, Int32Array][]>();

// A reduction follows its values.
typeOf(byRow.sum(numbers)).is<number[]>();
typeOf(groups.mean(numbers, { weights: float32s })).is<number[]>();
typeOf(groups.mean(rows)).is<number[][]>();
typeOf(groups.sum([1, null])).fits<(number | null)[]>();
typeOf(groups.min([1, null])).is<(number | null)[]>();
typeOf(groups.max(strings)).is<string[]>();
typeOf(groups.argmax(strings)).is<number[]>();
typeOf(groups.any([true])).is<boolean[]>();
typeOf(groups.sum([1n])).is<bigint[]>();

typeOf(groups.sum(int32s)).fits<Float64Array>();
typeOf(groups.sum(float32s)).fits<Float32Array>();
typeOf(groups.prod(int64s)).fits<BigInt64Array>();
typeOf(groups.mean(int64s)).fits<Float64Array>();
typeOf(groups.std(int32s, { ddof: 1 })).fits<Float64Array>();
typeOf(groups.quantile(int32s, 0.9)).fits<Float64Array>();
typeOf(groups.min(int32s)).fits<Int32Array>();
typeOf(groups.argmin(float32s, { skipNaN: true })).fits<Int32Array>();
typeOf(groups.countDistinct(float32s)).fits<Int32Array>();
typeOf(groups.all(int32s)).fits<Uint8Array>();

typeOf(groups.first(words)).is<Column<'string'>>();
typeOf(groups.mean(images)).is<NDArray<'float64', 3>>();
typeOf(groups.max(images)).is<NDArray<'uint8', 3>>();
typeOf(groups.last(columns)).fits<{ id: Int32Array; name: string[] }>();
typeOf(groups.first(records)).is<{ id: number; name: string }[]>();

typeOf(groups.split(numbers)).is<number[][]>();
typeOf(groups.split(float32s)).fits<Ragged<'float32'>>();
typeOf(groups.broadcast(strings)).is<string[]>();
typeOf(groups.broadcast(images)).is<NDArray<'uint8', 3>>();

const described = groups.reduce(numbers, (group, key) => {
  typeOf(group).is<number[]>();
  typeOf(key).is<string>();
  return `${key}: ${group.length}`;
});
typeOf(described).is<string[]>();

// @ts-expect-error quantile needs q
groups.quantile(numbers);
// @ts-expect-error sum has no ddof
groups.sum(numbers, { ddof: 1 });
