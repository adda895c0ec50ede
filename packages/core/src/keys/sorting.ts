/** Stable sorts of whole keys: ascending, then NaN, then null. */
import type { Data, Positions, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { numbers } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { flag, readOptions } from '../options.js';
import { type AxisOption, type Keys, readKeys, writeInts, writeKeys } from './read.js';

export interface SortOptions extends AxisOption {
  /** Greatest first. NaN and null stay last, and equal keys keep their order. */
  descending?: boolean;
}

function readSorting(keys: unknown, options: SortOptions | undefined): [Keys, boolean] {
  const { descending, axis } = readOptions(options, ['descending', 'axis']);
  const reversed = flag(descending, 'descending');
  return [readKeys(keys, 'keys', axis), reversed];
}

function sorting(keys: unknown, options: SortOptions | undefined): [Keys, Int32Array] {
  const [input, descending] = readSorting(keys, options);
  return [input, native.argsort(wire(input.split), descending)];
}

/** A sorted copy of the keys. Rows stay whole, and are ordered field by field. */
export function sort<K extends Data>(keys: K, options?: SortOptions): Same<K> {
  const [input, descending] = readSorting(keys, options);
  const { layout, split } = input;
  if (layout.kind === 'numbers' && layout.validity === null && layout.dtype !== 'complex128')
    return writeKeys(numbers(layout.dtype, native.sortValues(layout.data, descending)), input) as never;
  return writeKeys(take(layout, native.argsort(wire(split), descending)), input) as never;
}

/** The positions that sort the keys. */
export function argsort<K extends Data>(keys: K, options?: SortOptions): Positions<K> {
  const [input, order] = sorting(keys, options);
  return writeInts(order, input) as never;
}

/** Where each key goes when they are sorted: the inverse of `argsort`. */
export function rank<K extends Data>(keys: K, options?: SortOptions): Positions<K> {
  const [input, order] = sorting(keys, options);
  return writeInts(native.invert(order), input) as never;
}
