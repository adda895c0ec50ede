/** Tables in memory, as a job takes them: only the columns that it uses, and a part at a time. */
import { columnNames } from '../arrays/column-order.js';
import { itemsOfIterable, readPlain } from '../arrays/plain.js';
import { readArray } from '../arrays/read.js';
import { statedType } from '../arrays/stated-types.js';
import { fail, show } from '../errors.js';
import { type Fields, fields, isNested, type Layout, nulls, startOf } from '../layouts/layout.js';
import { asLists, slice } from '../layouts/slice.js';
import type { native } from '../native.js';
import { isRecord } from '../options.js';
import { newId, type Party } from './job.js';
import { tableOfRecords } from './records.js';
import type { Workspace } from './workspace.js';

/** The values that are copied between two turns of the event loop. */
const PART_VALUES = 1 << 19;

export interface Table {
  readonly length: number;
  readonly names: readonly string[];
  /** Undefined for a column that it does not have. Plain values may be read into the workspace. */
  column(name: string, workspace?: Workspace): Layout | undefined;
  stated?(name: string): object | undefined;
  /** Whether it has plain values, the reading of which may run the user's getters. */
  readonly isPlain?: boolean;
  /** Whether a column's buffers are the user's own. */
  isLent?(name: string): boolean;
}

/** Roughly how many values an array holds. */
function valuesIn(layout: Layout): number {
  if (layout.kind === 'fields')
    return layout.fields.reduce((sum, field) => sum + valuesIn(field), layout.length);
  if (layout.kind === 'strings')
    return layout.length + (layout.offsets[layout.length] - layout.offsets[0]) / 8;
  if (!isNested(layout)) return layout.length;
  const share = (startOf(layout, layout.length) - startOf(layout, 0)) / Math.max(1, layout.items.length);
  return layout.length + share * valuesIn(layout.items);
}

export function tableOfLayout({ length, names, fields: members }: Fields, stated?: Table['stated']): Table {
  const columns = new Map(members.map((member, at) => [names?.[at] ?? `${at}`, member]));
  return { length, names: [...columns.keys()], column: (name) => columns.get(name), stated };
}

function tableOfColumns(given: Record<string, unknown>, name: string): Table {
  const names = columnNames(given);
  const columns = new Map(
    names.map((key) => {
      const value = given[key];
      // A plain array is read only if it is used.
      return [key, Array.isArray(value) ? value : readArray(value, `${name}.${key}`).layout] as const;
    }),
  );
  const length = columns.get(names[0])?.length ?? 0;
  const odd = names.find((key) => columns.get(key)?.length !== length);
  if (odd !== undefined)
    fail(
      'SHAPE',
      `${name}.${odd} has ${columns.get(odd)?.length} items, but ${name}.${names[0]} has ${length}`,
    );
  const column = (key: string): Layout | undefined => {
    const value = columns.get(key);
    return Array.isArray(value) ? asLists(readPlain(value, `${name}.${key}`)) : value;
  };
  return {
    length,
    names,
    column,
    stated: (key) => statedType(given[key]),
    isLent: (key) => !Array.isArray(columns.get(key)),
    isPlain: [...columns.values()].some(Array.isArray),
  };
}

/** The records of a value, if it is a list of any kind and no object of columns. */
export function recordsOf(value: unknown, name: string): ArrayLike<unknown> | undefined {
  if (Array.isArray(value)) return value;
  return typeof value === 'object' && value !== null && !isRecord(value)
    ? itemsOfIterable(value, name)
    : undefined;
}

/** Columns or records. */
export function tableOf(value: unknown, name: string, isGuessed = false): Table {
  if (isRecord(value)) return tableOfColumns(value, name);
  const records =
    recordsOf(value, name) ?? fail('TYPE', `${name} must be columns or records, but is ${show(value)}`);
  return tableOfRecords(records, name, isGuessed);
}

/** `isWhole` says that the addon is lent all the rows at once. */
export function requestOfTable({ names, stated }: Table, id: number, isWhole: boolean): native.MemoryRequest {
  return {
    id,
    names: names as string[],
    stated: stated && names.map((name) => stated(name)),
    isLive: false,
    isWhole,
    isArray: false,
  };
}

/** A source that gives the rows of one table, and then those of any that follow. */
export class Feed implements Party {
  readonly id: number = newId();
  #table: Table | undefined;
  #tuples: Layout | undefined;
  #start = 0;

  constructor(
    private readonly first: Table,
    private readonly rest?: AsyncIterator<Table>,
  ) {
    this.#table = first;
  }

  request(file?: string, isArray = false): native.MemoryRequest {
    return { ...requestOfTable(this.first, this.id, false), isLive: this.rest !== undefined, file, isArray };
  }

  /** The next rows of the table that is under way: a few megabytes, or undefined if none are left. */
  #part(names: readonly string[]): Layout | undefined {
    const table = this.#table;
    if (!table) return undefined;
    const { length } = table;
    this.#tuples ??= fields(
      length,
      null,
      names.map((name) => table.column(name) ?? nulls(length)),
    );
    const [tuples, start] = [this.#tuples, this.#start];
    this.#start = Math.min(
      length,
      start + 8 * Math.ceil((length * PART_VALUES) / Math.max(1, valuesIn(tuples)) / 8),
    );
    if (this.#start === length) [this.#table, this.#tuples] = [undefined, undefined];
    return slice(tuples, start, this.#start);
  }

  async rows(names: readonly string[]): Promise<Layout | undefined> {
    if (!this.#table && this.rest) {
      const next = await this.rest.next();
      [this.#table, this.#start] = [next.done ? undefined : next.value, 0];
      if (this.#table && names.length === this.first.names.length) this.#checkNames(this.#table);
    }
    return this.#part(names);
  }

  /** Where every column is passed on, one that the first batch lacked would be lost. */
  #checkNames(table: Table): void {
    const known = new Set(this.first.names);
    const stranger = table.names.find((name) => !known.has(name));
    if (stranger !== undefined)
      fail('KEY', `a batch has the column ${show(stranger)}, which the first did not`);
  }

  close(): void {
    this.rest?.return?.().catch(() => {});
  }
}

/** A source that is an async iterable of tables. Empty ones that name no columns are passed over. */
export async function feedOf(tables: AsyncIterator<Table>): Promise<Feed> {
  for (let next = await tables.next(); !next.done; next = await tables.next()) {
    if (next.value.length > 0 || next.value.names.length > 0) return new Feed(next.value, tables);
  }
  return new Feed(tableOfRecords([], 'source'));
}
