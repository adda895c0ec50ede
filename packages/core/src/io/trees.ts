/** Layouts to and from the file kernels, which also need names and dtypes: see `crates/napi/src/files/tree.rs`. */
import { isUtf8 } from 'node:buffer';
import { wire } from '../arrays/wire.js';
import type { FixedDType, TypedArray } from '../dtypes.js';
import { fail } from '../errors.js';
import { lane } from '../layouts/convert.js';
import {
  fields,
  type Layout,
  lists,
  mixed,
  numbers,
  rows,
  type Strings,
  strings,
} from '../layouts/layout.js';
import { itemsOf, offsetsOf } from '../layouts/slice.js';

/** Refuses strings that are not UTF-8. */
export function checkText({ bytes, offsets, length }: Strings): void {
  if (!isUtf8(bytes.subarray(offsets[0], offsets[length])))
    fail('RANGE', 'a string holds a lone surrogate, which files and Arrow cannot hold');
}

/** The layout as a file takes it. Its labels are added to `labels`. */
function prepared(layout: Layout, labels: string[]): Layout {
  switch (layout.kind) {
    case 'numbers':
      if (layout.dtype === 'complex128')
        return prepared(
          fields(layout.length, ['re', 'im'], [lane(layout, 0), lane(layout, 1)], layout.validity),
          labels,
        );
      labels.push(layout.dtype);
      return layout;
    case 'strings':
      checkText(layout);
      return layout;
    case 'rows':
      return { ...layout, items: prepared(layout.items, labels) };
    case 'lists':
      return lists(offsetsOf(layout), prepared(itemsOf(layout), labels), layout.validity);
    case 'fields': {
      const members = layout.fields.map((field, at) => {
        labels.push(layout.names?.[at] ?? `${at}`);
        return prepared(field, labels);
      });
      return { ...layout, fields: members };
    }
    case 'mixed':
      return { ...layout, variants: layout.variants.map((variant) => prepared(variant, labels)) };
  }
}

/** The two arguments by which a kernel takes a layout. */
export function send(layout: Layout): [wire: (number | TypedArray)[], labels: string[]] {
  const labels: string[] = [];
  return [wire(prepared(layout, labels)), labels];
}

/** A kernel's reply: a number, and then any layouts. */
export function receive(reply: readonly unknown[]): [number, ...Layout[]] {
  let at = 0;
  const next = <T>(): T => reply[at++] as T;
  const several = <T>(item: () => T): T[] => Array.from({ length: next<number>() }, item);
  const node = (): Layout => {
    const [kind, length, validity] = [next<string>(), next<number>(), next<Uint8Array | 0>() || null];
    switch (kind) {
      case 'strings':
        return strings(next(), next(), validity);
      case 'rows':
        return rows(length, next(), node(), validity);
      case 'lists':
        return lists(next(), node(), validity);
      case 'fields': {
        const members = several(() => ({ name: next<string>(), field: node() }));
        return fields(
          length,
          members.map(({ name }) => name),
          members.map(({ field }) => field),
          validity,
        );
      }
      case 'mixed':
        return mixed(next(), next(), several(node));
      default:
        return numbers(kind as FixedDType, next(), validity);
    }
  };
  const result: [number, ...Layout[]] = [next()];
  while (at < reply.length) result.push(node());
  return result;
}
