/** Hands the values of lined-up operands to a callback, one at a time, and packs what it returns. */

import { readPlain } from '../arrays/plain.js';
import type { ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { convertUnrounded } from '../layouts/convert.js';
import { decodeItem } from '../layouts/decode.js';
import { isValid, type Leaves, numbers, product, startOf } from '../layouts/layout.js';
import { unify } from '../layouts/unify.js';
import { allocate, checkHeap, plainArray } from '../memory.js';
import { alignAxes } from './broadcast-axes.js';
import { alignLists } from './broadcast-lists.js';
import { type Frame, type Operand, readOperand, type Source } from './operands.js';
import { isList, leafOf, zipLeaves } from './zip-leaves.js';

/** @internal Gives the next value each time that it is called. */
export type Cursor = () => unknown;

/** @internal An operand of a callback. Plain leaves may be anything, so it holds their places in `table`. */
export interface Argument extends Operand {
  readonly table?: readonly unknown[];
}

/** @internal */
export function readArgument(value: unknown, form: Operand['form'], name: string): Argument {
  if (form === 'scalar') return { ...readOperand(0, name, false), table: [leafOf(value)] };
  if (form !== 'plain' || !isList(value)) return readOperand(value, name, false);
  const table: unknown[] = [];
  const places = zipLeaves((leaf) => (leaf === null ? null : table.push(leaf) - 1), [value], {
    names: [name],
  });
  return { ...readOperand(places, name, false), table };
}

function reader(leaves: Leaves, table: Argument['table']): (at: number) => unknown {
  const isStored = leaves.kind === 'numbers' && !['bool', 'date', 'complex128'].includes(leaves.dtype);
  if (!isStored) return (at) => decodeItem(leaves, at);
  const { data } = leaves;
  if (table) return (at) => (isValid(leaves, at) ? table[data[at] as number] : null);
  return leaves.validity ? (at) => (isValid(leaves, at) ? data[at] : null) : (at) => data[at];
}

function cursor({ shape, levels }: Frame, source: Source, table: Argument['table']): Cursor {
  if (source === null || typeof source === 'number') return () => table?.[0];
  const get = reader(source.leaves, table);
  let position = 0;
  if (source.walk === 'repeated') {
    const below = levels.slice(source.level);
    let [list, end, value]: [number, number, unknown] = [0, 0, null];
    return () => {
      if (position++ < end) return value;
      do end = below.reduce((at, level) => startOf(level, at), ++list);
      while (end < position);
      value = get(list - 1);
      return value;
    };
  }
  if (source.walk !== 'strided') return () => get(position++);
  const [{ strides }, index] = [source, shape.map(() => 0)];
  position = source.offset;
  return () => {
    const value = get(position);
    for (let axis = index.length - 1; axis >= 0; axis--) {
      position += strides[axis];
      if (++index[axis] < shape[axis]) break;
      index[axis] = 0;
      position -= shape[axis] * strides[axis];
    }
    return value;
  };
}

/** @internal The frame of some arguments, and a cursor over each one's values in it. */
export function cursors(operands: readonly Argument[], byAxes: boolean, cuts: boolean): [Frame, Cursor[]] {
  const { frame, sources } = byAxes ? alignAxes(operands) : alignLists(operands, cuts);
  return [frame, sources.map((source, at) => cursor(frame, source, operands[at].table))];
}

/** Results that are not all numbers or booleans. `values` has those before `start`, and `first` is the next. */
function collectOthers(
  values: Float64Array,
  start: number,
  first: unknown,
  next: Cursor,
  dtype?: ColumnDType,
): Leaves {
  checkHeap(32 * values.length);
  const results = plainArray<unknown>(values.length);
  for (let at = 0; at < values.length; at++) {
    const result = at < start ? values[at] : at === start ? first : next();
    if (isList(result))
      fail(
        'TYPE',
        `fn returned ${show(result)}; a typed result holds one value for each call, so pass plain lists`,
      );
    results[at] = typeof result === 'boolean' ? Number(result) : result;
  }
  const leaves = unify(readPlain(results, 'the result'), 'the result', dtype) as Leaves;
  const isKept =
    dtype !== undefined ||
    leaves.kind === 'strings' ||
    leaves.dtype === 'date' ||
    leaves.dtype === 'complex128';
  return isKept ? leaves : convertUnrounded(leaves, 'float64', 'the result');
}

/** @internal A result for each value of a shape: `float64` unless `dtype` is given, or they are not real. */
export function collect(shape: readonly number[], next: Cursor, dtype?: ColumnDType): Leaves {
  const values = allocate('float64', product(shape));
  for (let at = 0; at < values.length; at++) {
    const result = next();
    if (typeof result === 'number') values[at] = result;
    else if (typeof result === 'boolean') values[at] = Number(result);
    else return collectOthers(values, at, result, next, dtype);
  }
  const leaves = numbers('float64', values);
  return dtype === undefined ? leaves : (unify(leaves, 'the result', dtype) as Leaves);
}
