/** The rows that an index found, in the form of the queries. */
import { columnNames, columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import type { Form } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { decode, decodeItem } from '../layouts/decode.js';
import { type Fields, fields, type Layout } from '../layouts/layout.js';
import type { Queries } from './queries.js';

type Row = Record<string, unknown>;

/** A Column or a Ragged whether or not a row is missing, unless the queries are columns of plain arrays. */
function columnFor(layout: Layout, form: Form): unknown {
  const isPlain = typeof form !== 'string' && form.every((own) => own === 'plain');
  return isPlain ? decode(layout) : container(layout);
}

/** `form` is that of the queries as they were given, with any columns outside the key. */
export function writeRows(rows: Layout, { single }: Queries, form: Form): unknown {
  if (single) return decodeItem(rows, 0);
  if (form === 'plain') return decode(rows);
  if (rows.kind !== 'fields' || rows.names === null) return columnFor(rows, form);
  return columnsFrom(rows.names.map((name, at) => [name, columnFor(rows.fields[at], form)]));
}

/** As much of the form of some columns as decides that of an answer. */
export function formOfColumns(columns: Row): Form {
  return Object.values(columns).map((column) => (Array.isArray(column) ? 'plain' : 'column'));
}

/** The names under which some fields join others, as in the step `join`. */
function freshNames(names: readonly string[], isTaken: (name: string) => boolean): string[] {
  const given = new Set<string>();
  return names.map((name) => {
    let fresh = name;
    for (let count = 1; given.has(fresh) || isTaken(fresh); count++)
      fresh = `${name}_right${count > 1 ? count : ''}`;
    given.add(fresh);
    return fresh;
  });
}

/** A copy of a record, with some fields of the row that it matches. */
export function enrichRecord(record: Row, names: readonly string[], match: Row | null): Row {
  const fresh = freshNames(names, (name) => Object.hasOwn(record, name));
  return { ...record, ...Object.fromEntries(names.map((name, at) => [fresh[at], match?.[name] ?? null])) };
}

/** A name is taken if any record has it, so that all the results have the same fields. */
export function enrichRecords(records: readonly Row[], names: readonly string[], others: Fields): Row[] {
  const fresh = freshNames(names, (name) => records.some((record) => Object.hasOwn(record, name)));
  const matches = decode(fields(others.length, fresh, others.fields)) as Row[];
  return matches.map((match, at) => ({ ...records[at], ...match }));
}

/** The caller's own columns, and new ones after them. */
export function enrichColumns(columns: Row, names: readonly string[], others: Fields): Row {
  const fresh = freshNames(names, (name) => Object.hasOwn(columns, name));
  const own = columnNames(columns).map((name) => [name, columns[name]] as const);
  for (const [name, column] of own) {
    const isArray = typeof column === 'object' && column !== null;
    if (!isArray || ('length' in column && column.length !== others.length))
      fail(
        'SHAPE',
        `the keys in rows are columns of ${others.length} items, but rows.${name} is ${show(column)}`,
      );
  }
  const form = formOfColumns(columns);
  return columnsFrom([
    ...own,
    ...fresh.map((name, at) => [name, columnFor(others.fields[at], form)] as const),
  ]);
}
