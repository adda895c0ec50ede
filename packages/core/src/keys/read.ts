/** An argument as keys, and keys back in its form. */
import { NDArray } from '../arrays/ndarray.js';
import { type Input, isPlain, readArray } from '../arrays/read.js';
import { write, writeAnswers } from '../arrays/write.js';
import { checkRows, fail, show } from '../errors.js';
import { decodeItem } from '../layouts/decode.js';
import { type Layout, numbers } from '../layouts/layout.js';
import { unify } from '../layouts/unify.js';
import { axisOf, integer, readOptions } from '../options.js';
import { type Kinds, kindsOf } from './kinds.js';
import { splitTuples } from './tuples.js';

/** What every function of keys takes. */
export interface AxisOption {
  /** The axis of an NDArray along which the keys lie: 0 by default. */
  axis?: number;
}

export interface Keys extends Input {
  /** The keys as the kernels take them. */
  readonly split: Layout;
  readonly kinds: Kinds;
  /** Where the axis of keys lay in an NDArray. */
  readonly axis: number;
}

function moveAxis(array: NDArray, from: number, to: number): NDArray {
  return from === to
    ? array
    : array.transpose([...array.shape.keys()].toSpliced(from, 1).toSpliced(to, 0, from));
}

export function asKeys({ form, layout, name }: Input, axis = 0): Keys {
  checkRows(layout.length, name);
  const split = splitTuples(layout);
  return { form, layout, name, split, kinds: kindsOf(split, name), axis };
}

/** An NDArray with its axis of keys first. Its length is checked before a strided view is copied. */
export function alongAxis(array: NDArray, axis: unknown, name: string): NDArray {
  const moved = axis === undefined ? array : moveAxis(array, axisOf(axis, array.ndim), 0);
  checkRows(moved.length, name);
  return moved;
}

export function readKeys(value: unknown, name: string, axis?: unknown): Keys {
  if (value instanceof NDArray && value.ndim > 0) {
    return asKeys(readArray(alongAxis(value, axis, name), name), axisOf(axis ?? 0, value.ndim));
  }
  if (integer(axis ?? 0, 'axis') !== 0)
    fail('RANGE', `axis is ${show(axis)}, but ${name} is not an NDArray, so it must be 0`);
  return asKeys(readArray(value, name));
}

/** Reads keys for a function whose only option is `axis`. */
export function readOnlyKeys(value: unknown, options: AxisOption | undefined): Keys {
  return readKeys(value, 'keys', readOptions(options, ['axis']).axis);
}

/** Whole keys in the form, and along the axis, of those given. */
export function writeKeys(layout: Layout, { form, axis }: Pick<Keys, 'form' | 'axis'>): unknown {
  const settle = (part: Layout, own: Keys['form']): Layout => {
    if (isPlain(own)) return part;
    if (part.kind !== 'fields' || typeof own === 'string') return unify(part, 'the result');
    return { ...part, fields: part.fields.map((field, at) => settle(field, own[at])) };
  };
  const keys = write(settle(layout, form), form);
  return keys instanceof NDArray ? moveAxis(keys, 0, axis) : keys;
}

/** Reads single keys out of a layout: plain, or as views where the form has them. */
export function keyReader(layout: Layout, { form }: Pick<Input, 'form'>): (at: number) => unknown {
  if (form !== 'ndarray' && form !== 'ragged') return (at) => decodeItem(layout, at);
  const keys = write(layout, form) as { at(index: number): unknown };
  return (at) => keys.at(at);
}

/** A position or a count for each key. */
export function writeInts(values: Int32Array, { form }: Pick<Input, 'form'>): unknown {
  return writeAnswers(numbers('int32', values), form);
}
