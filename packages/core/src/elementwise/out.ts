/** The `out` option. */

import { Column } from '../arrays/column.js';
import { NDArray } from '../arrays/ndarray.js';
import { Ragged } from '../arrays/ragged.js';
import { isRowMajor } from '../arrays/shape.js';
import { isTyped } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { lengthsDiffer } from './broadcast-lists.js';
import { type Operand, readOperand } from './operands.js';

/** Whether no two positions of a view share an element: each axis steps past all the finer ones. */
function isDistinct({ shape, strides, size }: NDArray): boolean {
  if (size === 0 || isRowMajor(shape, strides)) return true;
  const axes = [...shape.keys()].filter((axis) => shape[axis] > 1);
  let reach = 0;
  for (const axis of axes.sort((a, b) => Math.abs(strides[a]) - Math.abs(strides[b]))) {
    if (Math.abs(strides[axis]) <= reach) return false;
    reach += Math.abs(strides[axis]) * (shape[axis] - 1);
  }
  return true;
}

/** @internal An `out` that is written in place. */
export function readOut(out: unknown): Operand {
  if (out instanceof NDArray) {
    if (!isDistinct(out))
      fail(
        'SHAPE',
        `out holds an element more than once: its shape is ${show(out.shape)} and its strides are ${show(out.strides)}`,
      );
  } else if (out instanceof Ragged || out instanceof Column) {
    if (out.dtype === 'string') fail('TYPE', 'out cannot hold strings, whose lengths are fixed');
    let values: unknown = out;
    while (values instanceof Ragged) values = values.values;
    if (values instanceof NDArray && !isRowMajor(values.shape, values.strides))
      fail('UNSUPPORTED', 'out is a Ragged over a strided view; give that view itself, or contiguous values');
  } else if (!isTyped(out)) fail('TYPE', `out must be an array or a container, but is ${show(out)}`);
  return readOperand(out, 'out', true);
}

/** @internal Copies a plain result into plain lists of the same lengths. An error leaves them unchanged. */
export function assignPlain(out: unknown[], result: unknown): void {
  const copy = (target: unknown[], source: unknown, path: string, writes: boolean): void => {
    if (Object.isFrozen(target) && target.length > 0) fail('TYPE', `out${path} is frozen`);
    if (Array.isArray(source) && source.length !== target.length)
      lengthsDiffer(path, 'out', target.length, 'the result', source.length);
    for (let at = 0; at < target.length; at++) {
      const [own, item] = [target[at], Array.isArray(source) ? source[at] : source];
      if (Array.isArray(own) && item !== null) copy(own, item, `${path}[${at}]`, writes);
      else if (Array.isArray(item))
        fail('SHAPE', `out${path}[${at}] is ${show(own)}, but the result has a list there`);
      else if (writes) target[at] = item;
    }
  };
  // Reading refuses lists that are cyclic or vast.
  readOperand(out, 'out', true);
  copy(out, result, '', false);
  copy(out, result, '', true);
}
