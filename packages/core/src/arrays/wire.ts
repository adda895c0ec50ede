import type { TypedArray } from '../dtypes.js';
import { fail } from '../errors.js';
import type { Layout } from '../layouts/layout.js';

const KINDS = { numbers: 0, strings: 1, rows: 2, lists: 3, fields: 4, mixed: 5 };
const NULLABLE = 8;

/**
 * A layout as one flat array, which `crates/napi/src/wire.rs` reads several times faster than it could
 * read objects. Complex numbers cross as rows of two floats.
 */
export function wire(layout: Layout, out: (number | TypedArray)[] = []): (number | TypedArray)[] {
  const isComplex = layout.kind === 'numbers' && layout.dtype === 'complex128';
  // The user's code may have run since the layout was read: a getter, say, or a generator.
  const held =
    layout.kind === 'numbers'
      ? layout.data.length / (isComplex ? 2 : 1)
      : 'offsets' in layout
        ? layout.offsets.length - 1
        : layout.length;
  if (held < layout.length) fail('TYPE', "an argument's buffer was detached or resized during the call");
  const kind = isComplex ? KINDS.rows : KINDS[layout.kind];
  if (layout.validity === null) out.push(kind, layout.length);
  else out.push(kind + NULLABLE, layout.length, layout.validity);
  switch (layout.kind) {
    case 'numbers':
      if (isComplex) out.push(2, KINDS.numbers, layout.data.length);
      out.push(layout.data);
      return out;
    case 'strings':
      out.push(layout.bytes, layout.offsets);
      return out;
    case 'rows':
      out.push(layout.size);
      return wire(layout.items, out);
    case 'lists':
      out.push(layout.offsets);
      return wire(layout.items, out);
    case 'fields':
      out.push(layout.fields.length);
      for (const field of layout.fields) wire(field, out);
      return out;
    case 'mixed':
      out.push(layout.tags, layout.positions, layout.variants.length);
      for (const variant of layout.variants) wire(variant, out);
      return out;
  }
}
