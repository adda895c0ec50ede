import {
  all,
  argmax,
  type Column,
  cumsum,
  dot,
  max,
  mean,
  min,
  type NDArray,
  quantile,
  type Ragged,
  std,
  sum,
} from 'deckle';
import { typeOf } from './exactly.js';
import { columns, float32s, images, int32s, int64s, lists, matrix, numbers, rows, words } from './samples.js';

declare const deep: Ragged<'int32', 3>;
declare const gappy: (number[] | null)[];

typeOf(sum(rows)).is<number>();
typeOf(sum(int64s)).is<bigint>();
typeOf(sum(int32s, { axis: 0 })).is<number>();
typeOf(sum(rows, { axis: 1 })).is<number[]>();
typeOf(sum(gappy, { axis: 1 })).is<(number | null)[]>();
typeOf(sum(lists, { axis: -1 })).is<Float64Array>();
typeOf(sum(deep, { axis: 2, skipNaN: true })).is<Ragged<'float64', 2>>();
typeOf(sum(images, { axis: 0 })).is<NDArray<'float64', 2>>();
typeOf(sum(columns)).is<{ id: number; name: number }>();
typeOf(argmax(lists, { axis: 1 })).is<Int32Array>();
typeOf(all(lists, { axis: 1 })).is<Uint8Array>();
typeOf(all(matrix, { axis: 1 })).is<NDArray<'bool', 1>>();
typeOf(all(numbers)).is<boolean>();

typeOf(min(int32s)).is<number>();
typeOf(min(numbers)).is<number | null>();
typeOf(min(numbers, { empty: 0 })).is<number>();
typeOf(max(words)).is<string | null>();
typeOf(max(images, { axis: 1 })).is<NDArray<'uint8', 2>>();
typeOf(max(lists, { axis: 1 })).is<Float64Array | Column<'float64'>>();
typeOf(max(lists, { axis: 1, empty: 0 })).is<Float64Array>();
typeOf(mean(rows, { axis: 0, weights: numbers })).is<(number | null)[]>();
typeOf(std(int64s, { ddof: 1 })).is<number>();
typeOf(quantile(matrix, 0.5, { axis: 0 })).is<NDArray<'float64', 1>>();
typeOf(quantile(float32s, [0.25, 0.75])).is<Float32Array>();

// @ts-expect-error a sum takes no ddof
sum(numbers, { axis: 0, ddof: 1 });
// @ts-expect-error an axis is a number
mean(numbers, { axis: 'x' });

typeOf(cumsum(rows)).is<number[]>();
typeOf(cumsum(rows, { axis: 1 })).is<number[][]>();
typeOf(cumsum(int32s)).is<Float64Array>();
typeOf(cumsum(lists, { axis: 1 })).is<Ragged<'float64', 2>>();
typeOf(cumsum(matrix)).is<NDArray<'float64', 1>>();

typeOf(dot(numbers, int32s)).is<number>();
typeOf(dot(int64s, int64s)).is<bigint>();
typeOf(dot(rows, numbers)).is<number[]>();
typeOf(dot(matrix, rows)).is<NDArray<'float64', 2>>();
typeOf(dot(matrix, int32s, { out: float32s })).is<Float32Array>();
