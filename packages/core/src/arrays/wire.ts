import { type FixedDType, type TypedArray, typedDType } from '../dtypes.js';
import { fail } from '../errors.js';
import {
  fields,
  type Layout,
  lists,
  mixed,
  type Numbers,
  numbers,
  rows,
  strings,
} from '../layouts/layout.js';

const KINDS = { numbers: 0, strings: 1, rows: 2, lists: 3, fields: 4, mixed: 5 };
const NULLABLE = 8;

/** A node's kind also has this times the place of its logical type in the list. */
const LOGICAL = 16;
const LOGICAL_TYPES: readonly unknown[] = [undefined, 'bool', 'date', 'complex128', 'record'];

type Words = (number | string | TypedArray)[];

function logicalOf(layout: Layout): number {
  if (layout.kind === 'fields') return layout.names === null ? 0 : LOGICAL_TYPES.indexOf('record');
  return layout.kind === 'numbers' ? Math.max(0, LOGICAL_TYPES.indexOf(layout.dtype)) : 0;
}

/**
 * A layout as one flat array, which `crates/napi/src/wire.rs` reads several times faster than it could
 * read objects. Complex numbers cross as rows of two floats. Names and logical types cross only `withTypes`,
 * since most kernels need neither.
 */
export function wire(layout: Layout, withTypes = false, out: Words = []): Words {
  const isComplex = layout.kind === 'numbers' && layout.dtype === 'complex128';
  // The user's code may have run since the layout was read: a getter, say, or a generator.
  const held =
    layout.kind === 'numbers'
      ? layout.data.length / (isComplex ? 2 : 1)
      : 'offsets' in layout
        ? layout.offsets.length - 1
        : layout.length;
  if (held < layout.length) fail('TYPE', "an argument's buffer was detached or resized during the call");
  const kind = (isComplex ? KINDS.rows : KINDS[layout.kind]) + (withTypes ? LOGICAL * logicalOf(layout) : 0);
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
      return wire(layout.items, withTypes, out);
    case 'lists':
      out.push(layout.offsets);
      return wire(layout.items, withTypes, out);
    case 'fields':
      out.push(layout.fields.length);
      for (const field of layout.fields) wire(field, withTypes, out);
      if (withTypes) for (const name of layout.names ?? []) out.push(name);
      return out;
    case 'mixed':
      out.push(layout.tags, layout.positions, layout.variants.length);
      for (const variant of layout.variants) wire(variant, withTypes, out);
      return out;
  }
}

/** The layout that the addon has flattened in the same way. */
export function unwire(words: readonly unknown[]): Layout {
  let at = 0;
  const next = <T>(): T => words[at++] as T;
  const several = (): Layout[] => Array.from({ length: next<number>() }, node);
  function node(): Layout {
    const [kind, length] = [next<number>(), next<number>()];
    const validity = kind & NULLABLE ? next<Uint8Array>() : null;
    const logical = LOGICAL_TYPES[Math.floor(kind / LOGICAL)];
    switch (kind % NULLABLE) {
      case KINDS.numbers: {
        const data = next<TypedArray>();
        return numbers((logical ?? typedDType(data)) as FixedDType, data, validity);
      }
      case KINDS.strings:
        return strings(next(), next(), validity);
      case KINDS.rows: {
        const [size, items] = [next<number>(), node()];
        return logical
          ? numbers('complex128', (items as Numbers).data, validity)
          : rows(length, size, items, validity);
      }
      case KINDS.lists:
        return lists(next(), node(), validity);
      case KINDS.fields: {
        const members = several();
        return fields(length, logical ? members.map(() => next<string>()) : null, members, validity);
      }
      default:
        return mixed(next(), next(), several());
    }
  }
  return node();
}
