/** Masks are nulls: making them, and filling them. */

import { Column } from '../arrays/column.js';
import { columnNames, columnsFrom } from '../arrays/column-order.js';
import { NDArray } from '../arrays/ndarray.js';
import { Ragged } from '../arrays/ragged.js';
import { isPlain, read, readArray } from '../arrays/read.js';
import { isTyped } from '../dtypes.js';
import { compute } from '../elementwise/compute.js';
import { parseGenerated } from '../elementwise/expression.js';
import type { Operand } from '../elementwise/types.js';
import { isList } from '../elementwise/zip-leaves.js';
import { checkRows, fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { itemsOf } from '../layouts/slice.js';
import { sequence, take } from '../layouts/take.js';
import { native } from '../native.js';
import { checkArity, isRecord, noOptions, readOptions } from '../options.js';
import { validityOf } from './bitmaps.js';
import { adapted, settled } from './join.js';
import { axisIn, mapAxis, rooted, withItems, writeRoot } from './levels.js';
import type { Filled, Masked } from './mask-types.js';
import type { AxisOption } from './types.js';

/** A result in a container that can hold nulls, so that its form does not depend on whether it has any. */
function nullable(result: unknown): unknown {
  if (isTyped(result)) return Column.from(result);
  if (!(result instanceof NDArray)) return result;
  checkRows(result.size, 'x');
  const values: Column | Ragged = Column.over(result.flat('x'));
  return result.shape.slice(1).reduceRight((items: Column | Ragged, size, axis) => {
    const count = result.shape.slice(0, axis + 1).reduce((all, length) => all * length);
    return Ragged.fromOffsets(items, sequence(checkRows(count, 'x') + 1, 0, size));
  }, values);
}

function isColumns(x: unknown): x is Record<string, unknown> {
  return isRecord(x) && typeof read(x, 'x').form !== 'string';
}

/** Runs an elementwise call on an array, or on each of some columns. `other` may then be an object, by column. */
function eachColumn(x: unknown, other: unknown, call: (x: unknown, other: unknown) => unknown): unknown {
  if (!isColumns(x)) return call(x, other);
  // A plain list with a value for each row must not make every column plain.
  const shared = Array.isArray(other) && other.length > 0 && !other.some(isList) ? Column.from(other) : other;
  const byName = isRecord(other) && !('re' in other && 'im' in other && !('re' in x)) ? other : undefined;
  const unknown = Object.keys(byName ?? {}).find((name) => !Object.hasOwn(x, name));
  if (unknown !== undefined) fail('KEY', `x has no column ${show(unknown)}; it has ${show(Object.keys(x))}`);
  const columnOf = (name: string): unknown =>
    byName && !Object.hasOwn(byName, name)
      ? x[name]
      : eachColumn(x[name], byName ? byName[name] : shared, call);
  return columnsFrom(columnNames(x).map((name) => [name, columnOf(name)]));
}

function masked(text: string, x: unknown, other: unknown): unknown {
  return eachColumn(x, other, (...operands) => nullable(compute(parseGenerated(text), operands)));
}

/**
 * `x` with null wherever it equals `value`, which broadcasts; NaN matches NaN. A typed array gives a Column, and
 * an NDArray a Column or a Ragged over one. For columns, `value` may be an object with a value for some of them.
 * @example maskEqual([[18, -1], [21, 5]], -1); // [[18, null], [21, 5]]
 */
export function maskEqual<T extends Operand | object, V extends Operand | object>(
  ...given: [x: T, value: V]
): Masked<T, V> {
  checkArity(given.length, 2, 'maskEqual');
  const [x, value, ...surplus] = given;
  noOptions(surplus);
  return masked('maskEqual(x, value)', x, value) as never;
}

/**
 * `x` with null wherever `condition`, which broadcasts, is true or null. The result is as for `maskEqual`.
 * @example maskWhere([[1, 2], [3]], [false, true]); // [[1, 2], [null]]
 */
export function maskWhere<T extends Operand | object, C extends Operand>(
  ...given: [x: T, condition: C]
): Masked<T, C> {
  checkArity(given.length, 2, 'maskWhere');
  const [x, condition, ...surplus] = given;
  noOptions(surplus);
  return masked('maskWhere(x, condition)', x, condition) as never;
}

/** Puts one item, which may be a list, in place of each null along an axis. */
function fillItems(x: unknown, value: unknown, axis: unknown): unknown {
  const [input, given] = [readArray(x, 'x'), read(value, 'value')];
  const item = settled(given.form === 'scalar' ? given.layout : rooted(given.layout), input.form, 'value');
  const filler = isPlain(given.form) && !isPlain(input.form) ? adapted(item, input.layout) : item;
  const root = mapAxis(input, axisIn(input, axis), (level) => {
    const items = itemsOf(level);
    const validity = validityOf(items);
    const positions = sequence(items.length);
    if (validity !== null) {
      const nulls = native.packMask(native.unpackMask(validity, items.length, false), true, null);
      for (const at of native.setBitPositions(nulls, items.length)) positions[at] = items.length;
    }
    return withItems(
      level,
      take(settled(concatenate([items, filler]), input.form, 'x with value'), positions),
    );
  });
  return writeRoot(root, input.form);
}

/**
 * `x` with `value`, which broadcasts, in place of each null leaf. A whole number that fits keeps the dtype. With
 * `{ axis }` it fills the null items of that level, and `value` is one item, such as `[]` for a null list. For
 * columns, `value` may be an object with a value for some of them.
 * @example fillNull([[1, null], null], 0); // [[1, 0], null]
 */
export function fillNull<
  T extends Operand | object,
  V extends Operand | object,
  O extends AxisOption = Record<never, never>,
>(...given: [x: T, value: V, options?: O]): Filled<T, V, O> {
  checkArity(given.length, 2, 'fillNull');
  const [x, value, options] = given;
  const { axis } = readOptions<AxisOption>(options, ['axis']);
  return eachColumn(x, value, (array, filler) =>
    axis === undefined
      ? compute(parseGenerated('fillNull(x, value)'), [array, filler])
      : fillItems(array, filler, axis),
  ) as never;
}
