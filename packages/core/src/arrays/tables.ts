/** Between records and columns. */

import type { ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { decode } from '../layouts/decode.js';
import { innermost, type Layout, nullCount, nulls } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { isRecord, noOptions } from '../options.js';
import type { Column } from './column.js';
import { columnsFrom } from './column-order.js';
import { readPlain } from './plain.js';
import type { Ragged } from './ragged.js';
import { read, readArray } from './read.js';
import type { Depth, InferDType, Plain } from './types.js';
import { write } from './write.js';

type Packed<V> = [NonNullable<V>] extends [Iterable<unknown> & object]
  ? Ragged<InferDType<V[]>, Depth<V[]>>
  : Column<InferDType<V[]> & ColumnDType>;

/** A field as a Column or a Ragged. One of mixed kinds, or of records, fits neither and stays plain. */
function pack(field: Layout, name: string): unknown {
  const items = innermost(field);
  const isNumeric = (part: Layout): boolean =>
    part.kind === 'numbers' && part.dtype !== 'date' && part.dtype !== 'bool';
  if (items.kind === 'fields' || (items.kind === 'mixed' && !items.variants.every(isNumeric)))
    return decode(field);
  return write(asLists(unify(field, name)), 'column');
}

/**
 * Records as columns: a Column for each field, or a Ragged for a field of lists. A missing field is null.
 * `names` picks the fields and their order; by default they are all those seen in any record.
 */
export function toColumns<R extends object, const K extends keyof R & string = keyof R & string>(
  records: Iterable<R>,
  names?: readonly K[],
  ...surplus: []
): { [Name in K]: Packed<R[Name]> } {
  noOptions(surplus);
  if (names !== undefined && !(Array.isArray(names) && names.every((name) => typeof name === 'string'))) {
    fail('TYPE', `names must be an array of strings, but is ${show(names)}`);
  }
  if (names && Array.isArray(records) && records.every(isRecord)) {
    const fieldOf = (name: string): Layout =>
      readPlain(
        records.map((record) => (Object.hasOwn(record, name) ? record[name] : null)),
        `records.${name}`,
      );
    return columnsFrom(names.map((name) => [name, pack(fieldOf(name), `records.${name}`)])) as never;
  }
  const { layout } = readArray(records, 'records');
  const table = layout.kind === 'fields' ? layout : undefined;
  if (!table && nullCount(layout) < layout.length)
    fail('TYPE', `records must hold objects, but is ${show(records)}`);
  const seen = table?.names ?? [];
  const columnOf = (name: string): unknown =>
    pack(table?.fields[seen.indexOf(name)] ?? nulls(layout.length), `records.${name}`);
  return columnsFrom((names ?? seen).map((name) => [name, columnOf(name)])) as never;
}

/** Columns as a plain array of records. */
export function toRecords<C extends object>(
  columns: C,
  ...surplus: []
): { [Name in keyof C]: Plain<C[Name]> extends (infer Item)[] ? Item : unknown }[] {
  noOptions(surplus);
  const { form, layout } = read(columns, 'columns');
  if (typeof form === 'string') fail('TYPE', `columns must be an object of arrays, but is ${show(columns)}`);
  return decode(layout) as never;
}
