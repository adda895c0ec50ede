/** The user's own functions of leaves, on scalars and arrays alike. */
import { Column } from '../arrays/column.js';
import { NDArray } from '../arrays/ndarray.js';
import { Ragged } from '../arrays/ragged.js';
import { read } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import { COLUMN_DTYPES, type ColumnDType, isTyped, readDType } from '../dtypes.js';
import { checkRows, fail } from '../errors.js';
import { decode } from '../layouts/decode.js';
import { fields, mapInnermost, product, rows, shaped } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { checkHeap, plainArray } from '../memory.js';
import { checkFunction, flag, isRecord, readOptions } from '../options.js';
import type { Applied, ApplyOptions, Leaves, Outer, Vectorized, VectorizeOptions } from './apply-types.js';
import { compute, readLengths } from './compute.js';
import { collect, cursors, readArgument } from './cursor.js';
import { parseGenerated } from './expression.js';
import { formOf, framed, isUneven, type Operand } from './operands.js';
import { scalar } from './scalar.js';
import { isList, leafOf, zipLeaves } from './zip-leaves.js';

type Callback = (...leaves: unknown[]) => unknown;

interface Settings {
  readonly dtype: ColumnDType | undefined;
  readonly cuts: boolean;
}

function readSettings({ dtype, lengths }: ApplyOptions): Settings {
  return { dtype: dtype === undefined ? dtype : readDType(dtype, COLUMN_DTYPES), cuts: readLengths(lengths) };
}

/** Operands are called a, b, c and so on, as those of the named functions are. */
function nameOf(_: unknown, at: number): string {
  return at < 26 ? String.fromCharCode(97 + at) : `operand ${at + 1}`;
}

/** Any value is an operand, so its form is told without reading it. Columns become their records. */
function classify(value: unknown, at: number): { value: unknown; form: Operand['form'] } {
  if (isList(value)) {
    const container = value instanceof Ragged ? 'ragged' : value instanceof NDArray ? 'ndarray' : undefined;
    return {
      value,
      form: container ?? (value instanceof Column ? 'column' : isTyped(value) ? 'typed' : 'plain'),
    };
  }
  const members = isRecord(value) ? Object.values(value) : [];
  if (members.length === 0 || !members.every(isList)) return { value, form: 'scalar' };
  return { value: decode(read(value, nameOf(value, at)).layout), form: 'plain' };
}

function converted(result: unknown, dtype: ColumnDType | undefined): unknown {
  return dtype === undefined ? result : compute(parseGenerated('`the result`'), [result], { dtype });
}

function applyTo(fn: Callback, given: readonly unknown[], { dtype, cuts }: Settings): unknown {
  const classified = given.map(classify);
  const [values, names, form] = [classified.map(({ value }) => value), given.map(nameOf), formOf(classified)];
  if (form === 'scalar') return converted(fn(...values.map(leafOf)), dtype);
  if (form === 'plain') return converted(zipLeaves(fn, values, { names, cuts }), dtype);
  const operands = classified.map((operand, at) => readArgument(operand.value, operand.form, names[at]));
  const uneven = operands.find(isUneven);
  if (uneven && form === 'ragged')
    return write(
      unify(read(zipLeaves(fn, values, { names, cuts }), 'the result').layout, 'the result', dtype),
      form,
    );
  if (uneven) fail('SHAPE', `${uneven.name} mixes values and lists, so it cannot line up with an NDArray`);
  const [frame, all] = cursors(operands, form === 'ndarray', cuts);
  const [a, b] = all;
  const next =
    all.length === 1
      ? () => fn(a())
      : all.length === 2
        ? () => fn(a(), b())
        : () => fn(...all.map((cursor) => cursor()));
  return write(framed(frame, collect(frame.shape, next, dtype)), form);
}

/** @internal Whether the last of variadic arguments is the options. A complex number is not. */
export function isOptions(value: unknown): value is ApplyOptions {
  const prototype = isRecord(value) ? Object.getPrototypeOf(value) : undefined;
  if (prototype === undefined || (prototype !== null && Object.getPrototypeOf(prototype) !== null))
    return false;
  return (
    !('re' in (value as object) && 'im' in (value as object)) && !Object.values(value as object).some(isList)
  );
}

/**
 * Calls `fn` on the leaves of the operands, broadcast against each other. Leaves may be of any kind, null
 * too, and plain lists of any depth. A last object that holds no array is the options, unless it is in `scalar`.
 * @example apply((a, b) => a + b, [[1, 2], 3], [10, 20]) // [[11, 12], 23]
 */
export function apply<Operands extends [unknown, ...unknown[]], R, D extends ColumnDType = never>(
  fn: (...leaves: NoInfer<Leaves<Operands>>) => R,
  ...operandsAndOptions: [...Operands, ApplyOptions<D> & ({ dtype: D } | { lengths: unknown })]
): Applied<Operands, R, D>;
export function apply<Operands extends unknown[], R>(
  fn: (...leaves: NoInfer<Leaves<Operands>>) => R,
  ...operands: Operands
): Applied<Operands, R, never>;
export function apply(fn: unknown, ...operands: unknown[]): unknown {
  checkFunction(fn, 'fn');
  const options =
    operands.length > 1 && isOptions(operands.at(-1)) ? (operands.pop() as ApplyOptions) : undefined;
  return applyTo(fn as Callback, operands, readSettings(readOptions(options, ['dtype', 'lengths'])));
}

/**
 * Makes a function of leaves take scalars or arrays, as `apply` does. Every argument of the new function is an operand.
 * @example vectorize((x: number) => Math.min(x, 5))([7.5, 2.5]) // [5, 2.5]
 */
export function vectorize<
  Parameters extends unknown[],
  R,
  D extends ColumnDType = never,
  Always extends boolean = false,
>(
  fn: (...leaves: Parameters) => R,
  options?: VectorizeOptions<D, Always>,
): Vectorized<Parameters, R, NoInfer<D>, NoInfer<Always>> {
  checkFunction(fn, 'fn');
  const given = readOptions(options, ['alwaysArray', 'lengths', 'dtype']);
  const [settings, alwaysArray] = [readSettings(given), flag(given.alwaysArray, 'alwaysArray')];
  const vectorized = (...operands: unknown[]): unknown => {
    const isQuick = settings.dtype === undefined && operands.every((operand) => typeof operand !== 'object');
    const result = isQuick ? (fn as Callback)(...operands) : applyTo(fn as Callback, operands, settings);
    const isArray = (operand: unknown, at: number): boolean =>
      isList(operand) || classify(operand, at).form !== 'scalar';
    return alwaysArray && !operands.some(isArray) ? [result] : result;
  };
  return Object.defineProperties(vectorized, {
    name: { value: fn.name },
    length: { value: fn.length },
  }) as never;
}

/** A copy of plain lists that can be walked many times, and about how many bytes a result of its shape takes. */
function held(value: unknown, name: string): { lists: unknown; leaves: number; bytes: number } {
  let leaves = 0;
  const hold = (leaf: unknown): unknown => {
    leaves++;
    return typeof leaf === 'object' ? scalar(leaf) : leaf;
  };
  const lists = zipLeaves(hold, [value], { names: [name] });
  const weigh = (item: unknown): number =>
    Array.isArray(item) ? item.reduce((sum: number, inner) => sum + weigh(inner), 56) : 8;
  return { lists, leaves, bytes: weigh(lists) };
}

/**
 * Calls `fn` on every leaf of `a` with every leaf of `b`. The result has the shape of `a`, then that of `b`.
 * @example outer((x, y) => x + y, [1, 2], [2, 4]) // [[3, 5], [4, 6]]
 */
export function outer<A, B, R, D extends ColumnDType = never>(
  fn: (...leaves: NoInfer<Leaves<[A, B]>>) => R,
  a: A,
  b: B,
  options?: Pick<ApplyOptions<D>, 'dtype'>,
): Outer<A, B, R, NoInfer<D>>;
export function outer(callback: unknown, a: unknown, b: unknown, options?: ApplyOptions): unknown {
  checkFunction(callback, 'fn');
  const [fn, settings] = [callback as Callback, readSettings(readOptions(options, ['dtype']))];
  const [left, right] = [a, b].map(classify);
  if (left.form === 'scalar' || right.form === 'scalar')
    return applyTo(fn, [left.value, right.value], settings);
  const form = formOf([left, right]);
  if (form === 'plain') {
    const [first, second] = [held(left.value, 'a'), held(right.value, 'b')];
    checkRows(first.leaves * second.leaves, 'the result');
    checkHeap(first.leaves * second.bytes);
    const row = (x: unknown): unknown => zipLeaves((y) => fn(x, y), [second.lists], { names: ['b'] });
    return converted(zipLeaves(row, [first.lists], { names: ['a'] }), settings.dtype);
  }
  const [[outside, [nextX]], [inside, [nextY]]] = [left, right].map((operand, at) =>
    cursors(
      [readArgument(operand.value, operand.form, nameOf(operand, at))],
      operand.form === 'ndarray',
      false,
    ),
  );
  const [count, width] = [product(outside.shape), product(inside.shape)];
  checkRows(count * width, 'the result');
  checkHeap(16 * width);
  const ys = plainArray<unknown>(width);
  for (let at = 0; at < width; at++) ys[at] = nextY();
  let [x, column]: [unknown, number] = [null, width];
  const next = (): unknown => {
    if (column === width) [x, column] = [nextX(), 0];
    return fn(x, ys[column++]);
  };
  const values = collect([count, width], next, settings.dtype);
  if (inside.levels.length === 0)
    return write(framed(outside, shaped(values, [count, ...inside.shape])), form);
  // The lists of b, with nothing in them, once for each leaf of a.
  const lists = framed(inside, fields(width, null, []));
  const tiled = take(rows(1, lists.length, lists), sequence(count, 0, 0));
  return write(
    framed(
      outside,
      mapInnermost(tiled, () => values),
    ),
    form,
  );
}
