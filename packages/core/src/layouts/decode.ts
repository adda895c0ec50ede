/** Layouts to plain JavaScript values. */
import { isWide } from '../dtypes.js';
import { checkHeap, plainArray } from '../memory.js';
import { isNested, isValid, type Layout, type Numbers, startOf } from './layout.js';
import { decodeTexts } from './text.js';

/** About what V8 needs for the plain form of a range. */
function heapBytes(layout: Layout, start: number, end: number): number {
  const count = end - start;
  if (isNested(layout))
    return 56 * count + heapBytes(layout.items, startOf(layout, start), startOf(layout, end));
  switch (layout.kind) {
    case 'numbers':
      if (layout.dtype === 'date' || layout.dtype === 'complex128') return 96 * count;
      return (isWide(layout.dtype) || layout.validity !== null ? 32 : 8) * count;
    case 'strings':
      return 32 * count + layout.offsets[end] - layout.offsets[start];
    case 'fields':
      return layout.fields.reduce((sum, field) => sum + 8 * count + heapBytes(field, start, end), 32 * count);
    case 'mixed':
      return 32 * count;
  }
}

function fillNumbers({ dtype, data }: Numbers, start: number, end: number, out: unknown[]): void {
  if (dtype === 'bool') for (let at = start; at < end; at++) out[at - start] = data[at] !== 0;
  else if (dtype === 'date')
    for (let at = start; at < end; at++) out[at - start] = new Date(data[at] as number);
  else if (dtype === 'complex128') {
    for (let at = start; at < end; at++) out[at - start] = { re: data[2 * at], im: data[2 * at + 1] };
  } else for (let at = start; at < end; at++) out[at - start] = data[at];
}

/** Apart from `fillNumbers`, so that V8 sees only one kind of typed array, and keeps doubles unboxed. */
function doubles(data: Float64Array, start: number, end: number): number[] {
  const out = plainArray<number>(end - start);
  for (let at = start; at < end; at++) out[at - start] = data[at];
  return out;
}

let latest: { names: readonly string[]; template: Record<string, unknown> } = { names: [], template: {} };

/** Copying a template makes `__proto__` an ordinary field, and gives every record one hidden class. */
function templateOf(names: readonly string[]): Record<string, unknown> {
  if (names.length !== latest.names.length || names.some((name, at) => name !== latest.names[at]))
    latest = { names, template: Object.fromEntries(names.map((name) => [name, null])) };
  return latest.template;
}

function range(layout: Layout, start: number, end: number): unknown[] {
  if (layout.kind === 'numbers' && layout.dtype === 'float64' && layout.validity === null) {
    return doubles(layout.data as Float64Array, start, end);
  }
  const out = plainArray<unknown>(end - start);
  if (layout.kind === 'numbers') fillNumbers(layout, start, end, out);
  else if (layout.kind === 'strings') decodeTexts(layout, start, end, out);
  else if (layout.kind === 'fields') {
    const { names } = layout;
    const columns = layout.fields.map((field) => range(field, start, end));
    const template = templateOf(names ?? []);
    for (let at = 0; at < end - start; at++) {
      if (names === null) out[at] = columns.map((column) => column[at]);
      else {
        const record = { ...template };
        for (let field = 0; field < names.length; field++) record[names[field]] = columns[field][at];
        out[at] = record;
      }
    }
  } else for (let at = start; at < end; at++) out[at - start] = item(layout, at);
  if (layout.validity !== null)
    for (let at = start; at < end; at++) if (!isValid(layout, at)) out[at - start] = null;
  return out;
}

function item(layout: Layout, at: number): unknown {
  if (!isValid(layout, at)) return null;
  if (isNested(layout)) return range(layout.items, startOf(layout, at), startOf(layout, at + 1));
  if (layout.kind === 'mixed') return item(layout.variants[layout.tags[at]], layout.positions[at]);
  return range(layout, at, at + 1)[0];
}

/** The items from `start` up to `end`, in plain form. */
export function decode(layout: Layout, start = 0, end: number = layout.length): unknown[] {
  checkHeap(heapBytes(layout, start, end));
  return range(layout, start, end);
}

/** One item, in plain form. */
export function decodeItem(layout: Layout, at: number): unknown {
  return decode(layout, at, at + 1)[0];
}

/** The first item that is not null, for a message to show. */
export function firstValue(layout: Layout): unknown {
  for (let at = 0; at < layout.length; at++) if (isValid(layout, at)) return decodeItem(layout, at);
  return undefined;
}
