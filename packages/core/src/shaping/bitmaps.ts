/** Truths and nulls as bitmaps. */
import { fail, show } from '../errors.js';
import { convert } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import type { Layout } from '../layouts/layout.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';

/** A bitmap as the validity of a layout, which has none unless an item is null. */
export function asValidity(bitmap: Uint8Array, length: number): Uint8Array | null {
  return native.countBits(bitmap, length) === length ? null : bitmap;
}

/** The validity of items that are null where either bitmap says so. */
export function bothValid(a: Uint8Array | null, b: Uint8Array | null, length: number): Uint8Array | null {
  return a === null || b === null ? (a ?? b) : native.packMask(native.unpackMask(a, length, true), true, b);
}

/** Which items are not null. Unlike `validity`, this also holds for items of mixed kinds. */
export function validityOf(layout: Layout): Uint8Array | null {
  return layout.kind === 'mixed' ? native.takeValidity(null, layout.positions) : layout.validity;
}

/** Which of some flat booleans or numbers have the `wanted` truth. A null has neither. */
export function truthBits(layout: Layout, name: string, wanted = true): Uint8Array {
  const flat = unify(layout, name);
  if (flat.kind !== 'numbers' || flat.dtype === 'date')
    fail('TYPE', `${name} must hold booleans or numbers, but holds ${show(firstValue(flat) ?? flat.kind)}`);
  const { data } = flat.dtype === 'uint8' ? flat : convert(flat, 'bool');
  return native.packMask(data as Uint8Array, wanted, flat.validity);
}
