import type { KeyTable, Wire } from '@deckle/bindings';
import { wire } from '../arrays/wire.js';
import { type Layout, type Numbers, numbers, rows, strings } from '../layouts/layout.js';

/** Longer strings and rows take the general path, whose fixed cost they outweigh. */
const LONGEST = 256;

function isNumeric(layout: Layout): boolean {
  return layout.kind === 'numbers' && !['bool', 'date', 'complex128'].includes(layout.dtype);
}

/**
 * Looks up the commonest single queries, a number, a row of numbers or an ASCII string, through buffers that
 * it reuses: reading one as any other argument would cost several times the lookup. Gives undefined for
 * anything else.
 */
export function singleLookup(
  table: KeyTable,
  keys: Layout,
  wired: Wire,
): (query: unknown) => number | undefined {
  if (isNumeric(keys)) {
    const value = new Float64Array(1);
    const encoded = wire(numbers('float64', value));
    return (query) => {
      if (typeof query !== 'number') return undefined;
      value[0] = query;
      return table.first(wired, encoded);
    };
  }
  if (keys.kind === 'strings') {
    const [bytes, offsets] = [new Uint8Array(LONGEST), new Int32Array(2)];
    const encoded = wire(strings(bytes, offsets));
    return (query) => {
      if (typeof query !== 'string' || query.length > LONGEST) return undefined;
      for (let at = 0; at < query.length; at++) {
        if (query.charCodeAt(at) > 0x7f) return undefined;
        bytes[at] = query.charCodeAt(at);
      }
      offsets[1] = query.length;
      return table.first(wired, encoded);
    };
  }
  const isTable = keys.kind === 'fields' && keys.fields.every(isNumeric);
  const width = isTable ? keys.fields.length : keys.kind === 'rows' && isNumeric(keys.items) ? keys.size : 0;
  if (width === 0 || width > LONGEST) return () => undefined;
  const row = new Float64Array(width);
  const isFlat = keys.kind === 'rows' && keys.validity === null && keys.items.validity === null;
  const flat = isFlat ? (keys.items as Numbers).data : undefined;
  const encoded = wire(rows(1, width, numbers('float64', row)));
  return (query) => {
    if (
      !(Array.isArray(query) || query instanceof Int32Array || query instanceof Float64Array) ||
      query.length !== width
    )
      return undefined;
    for (let at = 0; at < width; at++) {
      const value: unknown = query[at];
      if (typeof value !== 'number') return undefined;
      row[at] = value;
    }
    return flat ? table.firstRow(flat, row) : table.first(wired, encoded);
  };
}
