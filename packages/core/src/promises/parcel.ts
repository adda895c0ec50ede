/** Values as they travel between threads: trees whose leaves are buffers that can be transferred. */

import { columnsFrom } from '../arrays/column-order.js';
import { NDArray } from '../arrays/ndarray.js';
import type { Form } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import type { DType, TypedArray } from '../dtypes.js';
import { decode } from '../layouts/decode.js';
import { type Layout, numbers } from '../layouts/layout.js';
import { plainArray } from '../memory.js';
import type { Steps } from './pace.js';

export type Parcel =
  | { readonly is: 'value'; readonly value: unknown }
  | { readonly is: 'layout'; readonly layout: Layout }
  | { readonly is: 'container'; readonly layout: Layout; readonly form: Form }
  | {
      readonly is: 'view';
      readonly dtype: DType;
      readonly data: TypedArray;
      readonly shape: readonly number[];
      readonly strides: readonly number[];
      readonly offset: number;
    }
  | { readonly is: 'record'; readonly names: readonly string[]; readonly fields: readonly Parcel[] }
  /** A `run` holds many items of the list, and any other part is one. */
  | {
      readonly is: 'list';
      readonly length: number;
      readonly parts: readonly (Parcel | { readonly is: 'run'; readonly layout: Layout })[];
    };

/** A layout that travels as it is, and is never written in any form. */
export class Bare {
  constructor(readonly layout: Layout) {}
}

/** Only the items that its offsets cover travel with a slice, so the offsets are moved to start at 0. */
function rebased(layout: Layout): Layout {
  if ('offsets' in layout && layout.offsets[0] > 0) {
    const { offsets } = layout;
    for (let at = offsets.length - 1; at >= 0; at--) offsets[at] -= offsets[0];
  }
  if ('items' in layout) rebased(layout.items);
  if (layout.kind === 'fields') layout.fields.forEach(rebased);
  if (layout.kind === 'mixed') layout.variants.forEach(rebased);
  return layout;
}

/** The value that was packed. */
export function* unpack(parcel: Parcel): Steps<unknown> {
  switch (parcel.is) {
    case 'value':
      return parcel.value;
    case 'layout':
      return new Bare(rebased(parcel.layout));
    case 'container':
      return write(rebased(parcel.layout), parcel.form);
    case 'view':
      return NDArray.over(numbers(parcel.dtype, parcel.data), []).restride(
        parcel.shape,
        parcel.strides,
        parcel.offset,
      );
    case 'record': {
      const entries: [string, unknown][] = [];
      for (const [at, field] of parcel.fields.entries())
        entries.push([parcel.names[at], yield* unpack(field)]);
      return columnsFrom(entries);
    }
    case 'list': {
      const list = plainArray(parcel.length);
      let at = 0;
      for (const part of parcel.parts) {
        if (part.is !== 'run') list[at++] = yield* unpack(part);
        else {
          if (at > 0) yield;
          for (const item of decode(part.layout)) list[at++] = item;
        }
      }
      return list;
    }
  }
}
