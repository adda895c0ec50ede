import {
  abs,
  add,
  apply,
  type Column,
  type Complex,
  choose,
  clip,
  compile,
  divide,
  equal,
  evaluate,
  less,
  minimum,
  multiply,
  type NDArray,
  outer,
  type Ragged,
  scalar,
  select,
  sqrt,
  subtract,
  vectorize,
  where,
} from 'deckle';
import { typeOf } from './exactly.js';
import {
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

declare const count: number;
declare const z: Complex;
declare const gaps: (number | null)[];
declare const uneven: (number | number[])[];
declare const either: number | number[];
declare const bytes: Uint8Array;
declare const prices: Column<'float32'>;

// Scalars and plain lists.
typeOf(add(1, 2)).is<number>();
typeOf(add(1n, 2)).is<bigint>();
typeOf(add(1, null)).is<number | null>();
typeOf(multiply(z, 2)).is<Complex>();
typeOf(abs([z])).is<number[]>();
typeOf(add([[1]], 2)).is<number[][]>();
typeOf(add(numbers, rows)).is<number[][]>();
typeOf(add([1n], [2n])).is<bigint[]>();
typeOf(add(new Set([1]), 1)).is<number[]>();
typeOf(add(gaps, 1)).is<(number | null)[]>();
typeOf(add(uneven, 1)).is<(number | number[])[]>();
typeOf(sqrt(either)).is<number | number[]>();
typeOf(less(rows, 1)).is<boolean[][]>();
typeOf(equal(strings, 'a')).is<boolean[]>();
typeOf(add(new Date(), 5)).is<Date>();
typeOf(subtract(new Date(), new Date())).is<number>();

// The later form wins, in the promoted dtype.
typeOf(add(int32s, int32s)).is<Int32Array>();
typeOf(add(int32s, 1)).is<Float64Array>();
typeOf(add(float32s, count)).is<Float32Array>();
typeOf(add(bytes, new Int8Array())).is<Int16Array>();
typeOf(add(int32s, float32s)).is<Float64Array>();
typeOf(add(int32s, 1n)).is<BigInt64Array>();
typeOf(add(int64s, 1)).is<BigInt64Array>();
typeOf(add(int64s, 0.5)).is<Float64Array>();
typeOf(add(int64s, count)).is<BigInt64Array | Float64Array>();
typeOf(divide(int32s, int32s)).is<Float64Array>();
typeOf(less(int32s, 1)).is<Uint8Array>();
typeOf(add(int32s, numbers)).is<number[]>();
typeOf(add(prices, bytes)).is<Column<'float32'>>();
typeOf(equal(words, 'a')).is<Column<'bool'>>();
typeOf(multiply(int32s, z)).is<NDArray<'complex128', 1>>();
typeOf(add(matrix, images)).is<NDArray<'int32', 3>>();
typeOf(add(matrix, numbers)).is<NDArray<'float64', 2>>();
typeOf(less(matrix, 0)).is<NDArray<'bool', 2>>();
typeOf(add(lists, numbers)).is<Ragged<'float64', 2>>();
typeOf(sqrt(add(multiply(lists, lists), 1))).is<Ragged<'float64', 2>>();

// A whole number that fits keeps the dtype in the functions that only select.
typeOf(clip(bytes, 0, 255)).is<Uint8Array>();
typeOf(clip(bytes, -1, 255)).is<Float64Array>();
typeOf(minimum(int32s, count)).is<Int32Array | Float64Array>();
typeOf(where(less(int32s, 0), 0, int32s)).is<Int32Array>();
typeOf(where(true, 1, 2)).is<number>();
typeOf(where([true], 'a', 'b')).is<string[]>();
typeOf(where([true], 1, null)).is<(number | null)[]>();
typeOf(where(bytes, 'a', 'b')).is<Column<'string'>>();
typeOf(select([less(rows, 0), true], [1, 2], 3)).is<number[][]>();
typeOf(select([bytes], [int32s])).is<Int32Array>();
typeOf(choose(numbers, [1, 2])).is<number[]>();
typeOf(choose(int32s, numbers)).is<Float64Array>();

// Options.
typeOf(add(numbers, 1, { out: int32s })).is<Int32Array>();
typeOf(add(matrix, 1, { dtype: 'uint8' })).is<NDArray<'uint8', 2>>();
typeOf(add(1, 2, { dtype: 'int64' })).is<bigint>();
// @ts-expect-error an unknown option
add(1, 2, { axis: 0 });
// @ts-expect-error an unknown dtype
add(1, 2, { dtype: 'float16' });
// @ts-expect-error a record is not an operand
add({ a: 1 }, 2);
// @ts-expect-error the context does not change the result
export const wrong: string[] = where([true], 1, 2);

// A function written once keeps the form of its argument.
const norm = <T extends number | number[] | Float64Array>(x: T) => sqrt(add(multiply(x, x), 1));
typeOf(norm(2)).is<number>();
typeOf(norm(numbers)).is<number[]>();

// Expressions.
typeOf(evaluate('x', { x: 1 })).is<unknown>();
typeOf(evaluate<number[]>('x', { x: numbers })).is<number[]>();
typeOf(evaluate('x', { x: numbers }, { out: int32s })).is<Int32Array>();
typeOf(compile<Float64Array>('x')({ x: int32s })).is<Float64Array>();
typeOf(compile('x')<number>({ x: 1 })).is<number>();
typeOf(compile('x')({ x: 1 }, { out: matrix })).is<NDArray<'int32', 2>>();

// Your own functions, whose parameters are inferred.
typeOf(apply((x) => x + 1, 1)).is<number>();
typeOf(apply((x, y) => y.repeat(x), rows, strings)).is<string[][]>();
typeOf(apply((x) => x.toFixed(), uneven)).is<(string | string[])[]>();
typeOf(apply((x) => x ?? 0, gaps)).is<number[]>();
typeOf(apply((record) => record.id, records)).is<number[]>();
typeOf(apply((x, all) => all.includes(x), numbers, scalar(numbers))).is<boolean[]>();
typeOf(apply((x) => x / 2, int32s)).is<Float64Array>();
typeOf(apply((x) => x > 0, matrix, { dtype: 'bool' })).is<NDArray<'bool', 2>>();
typeOf(apply((x, y) => x + y, numbers, numbers, { lengths: 'shortest' })).is<number[]>();
const capped = vectorize((x: number) => Math.min(x, 5));
typeOf(capped(1)).is<number>();
typeOf(capped(rows)).is<number[][]>();
typeOf(capped(lists)).is<Ragged<'float64', 2>>();
// @ts-expect-error its leaves are numbers
capped(strings);
typeOf(vectorize(Math.exp, { alwaysArray: true })(1)).is<number[]>();
typeOf(vectorize(Math.round, { dtype: 'int32' })(float32s)).is<Int32Array>();
typeOf(outer((x, y) => x + y, 1, 2)).is<number>();
typeOf(outer((x, y) => y.repeat(x), rows, strings)).is<string[][][]>();
typeOf(outer((x, y) => x * y, int32s, float32s)).is<NDArray<'float64', 2>>();
typeOf(outer((x, y) => x * y, matrix, images)).is<NDArray<'float64', 5>>();
