import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { readArray } from '../arrays/read.js';
import { unwire, wire } from '../arrays/wire.js';
import { asColumns } from '../engine/delivery.js';
import type { Run } from '../engine/run.js';
import { type Table, tableOfLayout } from '../engine/tables.js';
import { fail } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { decodeItem } from '../layouts/decode.js';
import { type Layout, nulls } from '../layouts/layout.js';
import type { native } from '../native.js';
import { type ColumnType, checkType } from './column-types.js';
import type { Format } from './formats.js';
import { findName, select } from './names.js';
import { OpenFile } from './open-file.js';
import { checkOptions, OPEN, type OpenOptions, SELECTION, type Selection } from './options.js';
import type { Columns } from './read.js';
import { itemsOf, type Reading, runOver, selected } from './sources.js';

/** What a whole pass over a file found. */
export interface Summary {
  /** The rows of a table, or the items of an array. */
  rows: number;
  /** The type that `read` would give each column. With these as `types`, no batch can misfit. */
  types: Record<string, ColumnType>;
}

/**
 * An open file: what it is, and its content. Use it in place of `read` to see the columns before choosing
 * among them, or to keep cells as text and convert some of them too. Close it when done.
 */
export class DataFile {
  /** What messages call the file. */
  readonly name: string;
  /** Whether it is compressed with gzip. */
  readonly gzipped: boolean;
  readonly #file: OpenFile;
  /** The columns of the latest batch, and what tells where that was read. */
  #latest: { readonly columns: ReadonlySet<unknown>; readonly batch: native.Delivery } | undefined;

  private constructor(key: unknown, file: OpenFile) {
    checkInside(key, 'A DataFile', 'DataFile.open');
    this.name = file.name;
    this.gzipped = file.facts.compression === 'gzip';
    this.#file = file;
  }

  /** @internal */
  static over(file: OpenFile): DataFile {
    return new DataFile(INSIDE, file);
  }

  /** Opens a file or a stream of bytes, and reads enough to tell what it holds. */
  static async open(
    file: string | URL | Uint8Array | AsyncIterable<Uint8Array | string>,
    options?: OpenOptions,
  ): Promise<DataFile> {
    return DataFile.over(await OpenFile.open(file, checkOptions(options, OPEN)));
  }

  /** How the whole file is compressed, if it is. */
  get compression(): 'gzip' | 'zstd' | undefined {
    return this.#file.facts.compression;
  }

  /** The format, as given or found. */
  get format(): Format {
    return this.#file.facts.format as Format;
  }

  /** The columns in the file's order, or undefined if it holds no table. For JSON they are those seen so far. */
  get names(): readonly string[] | undefined {
    return this.#file.names;
  }

  /** Whether its cells are text with no types of their own, as in CSV, TSV and xlsx. */
  get isText(): boolean {
    return this.#file.facts.isText;
  }

  /** Whether every batch is sure to hold the same columns, stored alike. If not, `scan` finds what fits all. */
  get isUniform(): boolean {
    return this.#file.facts.isUniform;
  }

  /** How the file was saved, as far as that applies to its format and has shown so far. */
  get dialect(): {
    encoding?: string;
    delimiter?: string;
    decimal?: string;
    sheet?: string;
    headerLine?: number;
  } {
    const { encoding, delimiter, decimal, sheet, headerLine } = this.#file.handle.dialect();
    return { encoding, delimiter, decimal, sheet, headerLine };
  }

  /** The file's spelling of a column's name, which may be given in any letter case. The error lists the real ones. */
  columnName(name: string): string {
    return this.#file.naming(() =>
      findName(this.names ?? [], String(name), () => this.#file.handle.advice()),
    );
  }

  /**
   * A column of this file as another type, with the file's decimal mark and order of dates. If it is from
   * the latest batch, an error gives the line of the cell.
   */
  convert<T = Columns[string]>(column: object, name: string, type: ColumnType): T {
    checkType(type, 'type');
    const { layout } = readArray(column, 'column');
    const batch = this.#latest?.columns.has(column) ? this.#latest.batch : undefined;
    return container(this.#convert(layout, name, type, batch), type) as T;
  }

  #convert(layout: Layout, name: string, type: ColumnType, batch?: native.Delivery): Layout {
    const file = this.#file;
    try {
      return file.naming(() => unwire(file.handle.convert(wire(layout, true), String(name), type, batch)));
    } finally {
      for (const message of file.handle.warnings()) file.warn(message);
    }
  }

  /** The whole content, as `read` gives it. */
  async read<T = Columns>(selection?: Selection): Promise<T> {
    const wanted = checkOptions(selection, SELECTION);
    const [file, isWhole] = [this.#file, !wanted.columns && !wanted.types];
    if (file.archive) return file.naming(() => file.archive?.pick(wanted)) as T;
    if (file.array !== undefined && isWhole) return file.array as T;
    // The keys of JSON show only as it is read, so unless they are named it is read as items.
    const isKnown = !this.format.endsWith('json') || this.isUniform || wanted.columns;
    if (this.names && isKnown && !(file.facts.isOneValue && isWhole))
      return asColumns(await this.#run(wanted).collect()) as T;
    const items = await itemsOf(file);
    if (file.facts.isOneValue && isWhole) return decodeItem(items, 0) as T;
    if (items.kind !== 'fields') return this.#array(items, wanted) as T;
    file.scanned = [...(items.names ?? [])];
    return this.#columns(tableOfLayout(items), wanted) as T;
  }

  /** The content a batch at a time, as `readBatches` gives it. */
  async *batches<T = Columns>(selection?: Selection): AsyncGenerator<T, void, undefined> {
    const wanted = checkOptions(selection, SELECTION);
    const file = this.#file;
    if (file.archive?.table) return yield this.#columns(file.archive.table, wanted) as T;
    if (!this.names && (file.isHeld || file.facts.isOneValue)) return yield await this.read<T>(wanted);
    const reading = this.names ? wanted : { isItems: true };
    try {
      for await (const [delivered, batch] of this.#run({ ...reading, isBatched: true }).batches()) {
        const columns = this.names && asColumns(delivered);
        this.#latest = { columns: new Set(Object.values(columns ?? {})), batch };
        yield (columns ?? this.#array(delivered.columns[0].layout, wanted)) as T;
      }
    } finally {
      this.#latest = undefined;
    }
  }

  /**
   * Reads the whole file, holding none of it, to count its rows and find its columns and their types. It can
   * be read again afterwards: a stream is first copied to a temporary file. Unless `columns` names one, a
   * column that cannot be read is passed over, and has no entry in `types`.
   */
  async scan(selection?: Pick<Selection, 'columns'>): Promise<Summary> {
    const { columns } = checkOptions(selection, ['columns']);
    const file = this.#file;
    if (file.archive?.table) {
      const arrays = Object.entries(this.#columns(file.archive.table, { columns }));
      const types = arrays.map(([name, column]) => [name, (column as { dtype: ColumnType }).dtype]);
      return { rows: file.archive.table.length, types: Object.fromEntries(types) };
    }
    if (file.isHeld) return { rows: (await itemsOf(file)).length, types: {} };
    if (!this.names) return { rows: (await this.#run({ isItems: true }).scan(true)).rows, types: {} };
    const { rows, names, types } = await this.#run({ columns }).scan(columns !== undefined);
    if (!columns && this.format.endsWith('json')) file.scanned = names;
    return {
      rows,
      types: Object.fromEntries(names.map((name, at) => [name, types[at]]).filter(([, type]) => type)),
    };
  }

  /** Lets go of the file, or ends the stream. */
  async close(): Promise<void> {
    this.#file.close();
  }

  #run(reading: Reading): Run {
    return runOver([{ file: this.#file, partitions: [] }], reading);
  }

  #columns(whole: Table, wanted: Selection): Columns {
    const table = selected(this.#file, whole, wanted);
    const types = select(whole.names, wanted);
    return columnsFrom(
      table.names.map((name) => [name, container(table.column(name) as Layout, types.get(name))]),
    ) as Columns;
  }

  #array(items: Layout, { columns, types }: Selection): unknown {
    if (items.length === 0 && columns)
      return this.#columns({ length: 0, names: columns, column: () => nulls(0) }, { types });
    if (!columns && !types) return container(items);
    return this.#file.naming(() =>
      fail('TYPE', 'the file holds an array, which has no columns to choose or to give types'),
    );
  }
}
