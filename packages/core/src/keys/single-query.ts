/**
 * The commonest single queries, flat keys and flat rows, go through one buffer that is reused: reading them as
 * any other argument would cost several times the lookup. `crates/index/src/cells.rs` describes the buffer.
 */
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { decodeItem } from '../layouts/decode.js';
import type { Layout } from '../layouts/layout.js';
import { readText, writeCodePoints } from '../layouts/text.js';
import type { native } from '../native.js';
import { isRecord } from '../options.js';
import { fromIndex, type IndexModel } from './index-model.js';

const CELLS = 512;
/** Longer strings and rows take the general path, whose fixed cost they outweigh. */
const LONGEST = 256;
const TEXT_BYTES = 1 << 13;

const cells = new Float64Array(CELLS + TEXT_BYTES / 8);
const signed = new BigInt64Array(cells.buffer);
const unsigned = new BigUint64Array(cells.buffer);
const text = Buffer.from(cells.buffer, 8 * CELLS);

type Kind = 'number' | 'int64' | 'uint64' | 'bool' | 'date' | 'string';

function kindOf(layout: Layout): Kind | undefined {
  if (layout.kind === 'strings') return 'string';
  if (layout.kind !== 'numbers' || layout.dtype === 'complex128') return undefined;
  return (['int64', 'uint64', 'bool', 'date'] as const).find((kind) => kind === layout.dtype) ?? 'number';
}

/** The kind of each column, if there are few and all are flat. */
function flatKinds(columns: readonly Layout[]): Kind[] | undefined {
  const kinds = columns.length <= LONGEST ? columns.map(kindOf) : [];
  return kinds.length > 0 && !kinds.includes(undefined) ? (kinds as Kind[]) : undefined;
}

function columnsOf(layout: Layout): readonly Layout[] {
  return layout.kind === 'fields' ? layout.fields : [layout];
}

/** Fills the buffer with a key, unless a value is of another kind than its column. */
function writeKey(values: readonly unknown[], kinds: readonly Kind[]): boolean {
  for (let at = 0, end = 0; at < kinds.length; at++) {
    const [value, kind] = [values[at], kinds[at]];
    if (kind === 'string') {
      if (typeof value !== 'string' || value.length > LONGEST || end + 3 * value.length > TEXT_BYTES)
        return false;
      cells[at] = writeCodePoints(value, text, end) - end;
      end += cells[at];
    } else if (kind === 'bool') {
      if (typeof value !== 'boolean') return false;
      cells[at] = value ? 1 : 0;
    } else if (kind === 'date') {
      if (!types.isDate(value)) return false;
      cells[at] = Date.prototype.getTime.call(value);
    } else if (typeof value === 'number') cells[at] = value;
    else if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) cells[at] = Number(value);
    else return false;
  }
  return true;
}

function numberAt(cell: number, kind: Kind): unknown {
  if (kind === 'number') return cells[cell];
  if (kind === 'bool') return cells[cell] !== 0;
  return kind === 'date' ? new Date(cells[cell]) : (kind === 'int64' ? signed : unsigned)[cell];
}

/** The values of the row in the buffer. */
function readRow(kinds: readonly Kind[]): unknown[] {
  let end = 0;
  return kinds.map((kind, at) => {
    const length = cells[2 * at];
    if (length < 0) return null;
    if (kind !== 'string') return numberAt(2 * at + 1, kind);
    end += length;
    return readText(text, end - length, end);
  });
}

/** Each method gives undefined for a query that must take the general path. */
export class SingleLookup {
  readonly #table: native.KeyTable;
  readonly #keyKinds: Kind[] | undefined;
  /** The fields of a query that is a record, and whether it may have others. */
  readonly #keyNames: readonly string[] | null;
  readonly #ignoresOthers: boolean;
  readonly #isScalar: boolean;
  readonly #rowKinds: Kind[] | undefined;
  readonly #shape: Layout;
  /** Copying it makes `__proto__` an ordinary field, and gives every record one hidden class. */
  readonly #template: Record<string, unknown>;

  constructor(table: native.KeyTable, { on, places, length }: IndexModel) {
    const shape = fromIndex(table.take(new Int32Array(0)));
    const columns = places?.map((at) => columnsOf(shape)[at]) ?? columnsOf(shape);
    const isRow = shape.kind === 'rows' && shape.size <= LONGEST && shape.items.kind === 'numbers';
    const parts = isRow ? Array<Layout>(shape.size).fill(shape.items) : columns;
    const names = shape.kind === 'fields' ? shape.names : null;
    this.#table = table;
    this.#keyKinds = length > 0 ? flatKinds(parts) : undefined;
    this.#keyNames = on ?? names;
    this.#ignoresOthers = on !== undefined;
    this.#isScalar = on ? on.length === 1 : shape.kind === 'numbers' || shape.kind === 'strings';
    this.#rowKinds = flatKinds(columnsOf(shape));
    this.#shape = shape;
    this.#template = Object.fromEntries((names ?? []).map((name) => [name, null]));
  }

  /** The first position of a query, or -1. */
  first(query: unknown): number | undefined {
    return this.#write(query) ? this.#table.first(cells) : undefined;
  }

  /** The first row that matches a query, or null. */
  get(query: unknown): unknown {
    if (!this.#write(query)) return undefined;
    const kinds = this.#rowKinds;
    const row = kinds ? this.#table.fetch(cells) : this.#table.first(cells);
    if (row === -1) return null;
    if (!kinds || row < 0)
      return decodeItem(fromIndex(this.#table.take(Int32Array.of(row < 0 ? -2 - row : row))), 0);
    const [values, shape] = [readRow(kinds), this.#shape];
    if (shape.kind !== 'fields') return values[0];
    if (shape.names === null) return values;
    const record = { ...this.#template };
    for (let at = 0; at < values.length; at++) record[shape.names[at]] = values[at];
    return record;
  }

  #write(query: unknown): boolean {
    const kinds = this.#keyKinds;
    // The values are read first, since a getter may look something up too.
    const values = kinds && this.#valuesOf(query, kinds.length);
    return values !== undefined && writeKey(values, kinds as Kind[]);
  }

  #valuesOf(query: unknown, count: number): unknown[] | undefined {
    if (typeof query !== 'object' || query instanceof Date) return this.#isScalar ? [query] : undefined;
    const values = new Array(count);
    if (Array.isArray(query) || query instanceof Int32Array || query instanceof Float64Array) {
      if (this.#isScalar || query.length !== count) return undefined;
      for (let at = 0; at < count; at++) values[at] = query[at];
      return values;
    }
    const names = this.#keyNames;
    if (names === null || !isRecord(query)) return undefined;
    if (!this.#ignoresOthers && Object.keys(query).length !== count) return undefined;
    for (let at = 0; at < count; at++) {
      if (!Object.hasOwn(query, names[at])) return undefined;
      values[at] = query[names[at]];
    }
    return values;
  }
}
