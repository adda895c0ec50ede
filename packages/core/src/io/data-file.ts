import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { readArray } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { fields, type Layout, nulls } from '../layouts/layout.js';
import {
  type ColumnType,
  checkType,
  joinSignatures,
  type Signature,
  signatureOf,
  typeOf,
} from './column-types.js';
import { Converter, joinSurveys, NO_CELLS, type Survey } from './converter.js';
import { type Format, formatOf } from './formats.js';
import { fieldsOf, joinBatches } from './joining.js';
import { findName, select } from './names.js';
import { withoutMarks } from './null-values.js';
import { checkOptions, OPEN, type OpenOptions, pathOf, SELECTION, type Selection } from './options.js';
import type { Columns } from './read.js';
import { openReader } from './readers/open.js';
import type { Reader } from './readers/reader.js';
import { Source } from './source.js';

/** What a whole pass over a file found. */
export interface Summary {
  /** The rows of a table, or the items of an array. */
  rows: number;
  /** The type that `read` would give each column. With these as `types`, no batch can misfit. */
  types: Record<string, ColumnType>;
}

/** Puts a file's name before the message of an error about its content. */
function named(error: unknown, name: string): unknown {
  const fault = error as (Error & { code?: unknown; file?: string }) | null;
  if (typeof fault?.code !== 'string' || !fault.code.startsWith('ERR_DECKLE_') || fault.file !== undefined)
    return error;
  const message = `${name}${/^(line|byte|row) \d/.test(fault.message) ? ',' : ':'} ${fault.message}`;
  return Object.assign(fault, {
    stack: fault.stack?.replace(fault.message, () => message),
    message,
    file: name,
  });
}

function emitWarning(message: string): void {
  process.emitWarning(message, 'DeckleWarning');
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
  readonly #source: Source;
  readonly #options: OpenOptions;
  readonly #converter: Converter;
  #reader: Reader;
  #isUnread = true;
  #names: readonly string[] | undefined;
  /** The rows before the latest batch, and the columns that it gave. */
  #passed = 0;
  #latest = new WeakSet<object>();

  private constructor(name: string, gzipped: boolean, source: Source, reader: Reader, options: OpenOptions) {
    this.name = name;
    this.gzipped = gzipped;
    this.#source = source;
    this.#reader = reader;
    this.#names = reader.names;
    this.#converter = new Converter(reader.spelling, options.nullValues !== undefined, options.onWarning);
    this.#options = options;
  }

  /** Opens a file or a stream of bytes, and reads enough to tell what it holds. */
  static async open(
    file: string | URL | Uint8Array | AsyncIterable<Uint8Array | string>,
    options?: OpenOptions,
  ): Promise<DataFile> {
    const given = checkOptions(options, OPEN);
    const path = pathOf(file) ?? pathOf((file as { path?: unknown } | null)?.path);
    const name = given.name ?? path ?? (ArrayBuffer.isView(file) ? 'the bytes' : 'the stream');
    const said = new Set<string>();
    const onWarning = (message: string): void => {
      if (!said.has(message)) (given.onWarning ?? emitWarning)(`${name}: ${message}`);
      said.add(message);
    };
    const source = new Source(given.signal);
    try {
      await source.open(file);
      const { gzipped } = source;
      const reader = await openReader(source, formatOf(path ?? ''), { ...given, onWarning });
      return new DataFile(name, gzipped, source, reader, { ...given, onWarning });
    } catch (error) {
      source.close();
      throw named(error, name);
    }
  }

  /** How the whole file is compressed, if it is. */
  get compression(): 'gzip' | 'zstd' | undefined {
    return this.#source.compression;
  }

  /** The format, as given or found. */
  get format(): Format {
    return this.#reader.format;
  }

  /** The columns in the file's order, or undefined if it holds no table. For JSON they are those seen so far. */
  get names(): readonly string[] | undefined {
    return this.#names;
  }

  /** Whether its cells are text with no types of their own, as in CSV, TSV and xlsx. */
  get isText(): boolean {
    return this.#reader.spelling.isText;
  }

  /** Whether every batch is sure to hold the same columns, stored alike. If not, `scan` finds what fits all. */
  get isUniform(): boolean {
    return this.#reader.isUniform;
  }

  /** How the file was saved, as far as that applies to its format and has shown so far. */
  get dialect(): {
    encoding?: string;
    delimiter?: string;
    decimal?: string;
    sheet?: string;
    headerLine?: number;
  } {
    const { encoding, delimiter, sheet, headerLine } = this.#reader;
    const mark = this.#converter.decimals.common;
    const decimal = delimiter && mark ? String.fromCharCode(mark) : undefined;
    return { encoding, delimiter, decimal, sheet, headerLine };
  }

  /** The file's spelling of a column's name, which may be given in any letter case. The error lists the real ones. */
  columnName(name: string): string {
    return this.#naming(() => findName(this.#names ?? [], String(name), this.#reader.advice));
  }

  /**
   * A column of this file as another type, with the file's decimal mark and order of dates. If it is from
   * the latest batch, an error gives the line of the cell.
   */
  convert<T = Columns[string]>(column: object, name: string, type: ColumnType): T {
    checkType(type, 'type');
    const { layout } = readArray(column, 'column');
    if (type === 'string') this.#converter.decimals.exclude(name);
    const locate = this.#latest.has(column) ? this.#locate : (row: number) => `row ${row + 1}`;
    return this.#naming(() => container(this.#converter.convert(layout, type, { name, locate }), type) as T);
  }

  /** The whole content, as `read` gives it. */
  async read<T = Columns>(selection?: Selection): Promise<T> {
    const wanted = checkOptions(selection, SELECTION);
    try {
      if (this.#reader.pick) return this.#reader.pick(wanted) as T;
      if (this.#reader.whole && !wanted.columns && !wanted.types) return this.#reader.whole() as T;
      if (this.#names && (this.isText || this.isUniform)) return (await this.#readTable(wanted)) as T;
      const batches = [];
      const only = this.format.endsWith('json')
        ? undefined
        : this.#names && this.#select(this.#names, wanted);
      for await (const batch of this.#pass(only)) batches.push(batch);
      const joined = joinBatches(batches, this.#reader.clash ?? 'any');
      this.#passed = 0;
      if (joined.kind !== 'fields') return this.#array(joined, wanted) as T;
      if (!only) this.#names = joined.names ?? [];
      const types = only ?? this.#select(this.#names ?? [], wanted);
      return this.#columns(this.#typed(joined, types), types) as T;
    } catch (error) {
      throw named(error, this.name);
    }
  }

  async #readTable(wanted: Selection): Promise<Columns> {
    const types = this.#select(this.#names ?? [], wanted);
    const batches: Map<string, Layout>[] = [];
    for await (const batch of this.#pass(types)) batches.push(this.#typed(batch, types));
    const column = (name: string, type: ColumnType | undefined): Layout => {
      let parts = batches.map((batch) => batch.get(name) as Layout);
      if (this.isText && (type ?? 'auto') === 'auto') {
        const found = this.#converter.infer(
          name,
          parts.map((part) => this.#converter.survey(part)).reduce(joinSurveys),
        );
        let passed = 0;
        parts = parts.map((part) => {
          const first = passed + 1;
          passed += part.length;
          return this.#converter.convert(part, found === 'null' ? 'float64' : found, {
            name,
            locate: (row) => `row ${first + row}`,
          });
        });
      }
      for (const batch of batches) batch.delete(name);
      return joinBatches(parts, 'any');
    };
    return this.#columns(new Map([...types].map(([name, type]) => [name, column(name, type)])), types);
  }

  /** The content a batch at a time, as `readBatches` gives it. */
  async *batches<T = Columns>(selection?: Selection): AsyncGenerator<T, void, undefined> {
    const wanted = checkOptions(selection, SELECTION);
    try {
      if (!this.#names) {
        if (this.#reader.whole) yield this.read<T>(wanted);
        else for await (const batch of this.#pass(undefined)) yield this.#array(batch, wanted) as T;
        return;
      }
      const late = this.isUniform || !this.format.endsWith('json') ? [] : (wanted.columns ?? []);
      const types = this.#select(
        [...new Set([...this.#names, ...late.filter((name) => this.#isNew(name))])],
        wanted,
      );
      const fixed = new Map<string, ColumnType>();
      for await (const batch of this.#pass(types)) {
        const stranger = wanted.columns
          ? undefined
          : [...(fieldsOf(batch)?.keys() ?? [])].find((it) => !types.has(it));
        if (stranger !== undefined)
          fail(
            'PARSE',
            `the field ${show(stranger)} first appears after row ${this.#passed}; list the fields with the option \`columns\``,
          );
        const table = this.#typed(batch, types);
        for (const [name, layout] of table) {
          if ((types.get(name) ?? 'auto') === 'auto') table.set(name, this.#fixed(layout, name, fixed));
        }
        const columns = this.#columns(table, new Map([...types, ...fixed]));
        this.#latest = new WeakSet(Object.values(columns));
        yield columns as T;
      }
    } catch (error) {
      throw named(error, this.name);
    }
  }

  #select(names: readonly string[], wanted: Selection): Map<string, ColumnType | undefined> {
    const types = select(names, wanted, this.#reader.advice);
    if (typeof wanted.types === 'object') {
      const texts = Object.keys(wanted.types).filter(
        (name) => (wanted.types as Summary['types'])[name] === 'string',
      );
      for (const name of select(names, { columns: texts }).keys()) this.#converter.decimals.exclude(name);
    }
    return types;
  }

  #isNew(name: string): boolean {
    return !this.#names?.some((known) => known.toLowerCase() === name.toLowerCase());
  }

  /** A column in the type that its first batch had. */
  #fixed(layout: Layout, name: string, fixed: Map<string, ColumnType>): Layout {
    if (!this.isText && this.isUniform) return layout;
    const known = fixed.get(name);
    const found =
      known ??
      (this.isText ? this.#converter.infer(name, this.#converter.survey(layout)) : signatureOf(layout));
    if (!this.isText && found.startsWith('null')) return layout;
    const type = found === 'null' ? 'string' : typeOf(found);
    fixed.set(name, type);
    return this.#converter.convert(layout, type, {
      name,
      locate: this.#locate,
      inferred: known !== undefined,
    });
  }

  /**
   * Reads the whole file, holding none of it, to count its rows and find its columns and their types. It can
   * be read again afterwards: a stream is first copied to a temporary file. Unless `columns` names one, a
   * column that cannot be read is passed over, and has no entry in `types`.
   */
  async scan(selection?: Pick<Selection, 'columns'>): Promise<Summary> {
    const wanted = checkOptions(selection, ['columns']);
    try {
      if (!this.#reader.isHeld && this.#source.size === undefined) {
        await this.#source.toFile(false);
        this.#isUnread = false;
      }
      const only =
        this.#names && !this.format.endsWith('json') ? this.#select(this.#names, wanted) : undefined;
      if (!wanted.columns) for (const name of this.#reader.unreadable?.() ?? []) only?.delete(name);
      const [surveys, signatures] = [new Map<string, Survey>(), new Map<string, Signature>()];
      for await (const batch of this.#pass(only)) {
        for (const [name, layout] of this.#names ? this.#fieldsOf(batch) : []) {
          if (this.isText)
            surveys.set(name, joinSurveys(surveys.get(name) ?? NO_CELLS, this.#converter.survey(layout)));
          else
            signatures.set(
              name,
              joinSignatures(
                signatures.get(name) ?? 'null',
                signatureOf(layout),
                this.#reader.clash ?? 'any',
              ),
            );
        }
      }
      for (const [name, found] of surveys) signatures.set(name, this.#converter.infer(name, found));
      if (this.#names && !only) this.#names = [...signatures.keys()];
      const names = [...(only ?? this.#select(this.#names ?? [], wanted)).keys()];
      return {
        rows: this.#passed,
        types: Object.fromEntries(names.map((it) => [it, typeOf(signatures.get(it) ?? 'null')])),
      };
    } catch (error) {
      throw named(error, this.name);
    }
  }

  /** Lets go of the file, or ends the stream. */
  async close(): Promise<void> {
    this.#source.close();
    await this.#reader.close();
  }

  async *#pass(columns: ReadonlyMap<string, unknown> | undefined): AsyncGenerator<Layout> {
    const { signal, onProgress, nullValues = [] } = this.#options;
    if (!this.#isUnread && !this.#reader.isHeld) {
      await this.#reader.close();
      this.#reader = await openReader(this.#source, this.format, this.#options);
    }
    this.#isUnread = false;
    this.#source.release();
    this.#passed = 0;
    for await (const batch of this.#reader.batches(columns && new Set(columns.keys()))) {
      signal?.throwIfAborted();
      const [{ size, position }, share] = [this.#source, this.#reader.share?.()];
      const bytes = share === undefined ? position : Math.round(share * (size ?? 0));
      onProgress?.({ bytes, totalBytes: size, rows: this.#passed + batch.length });
      yield withoutMarks(batch, [nullValues].flat());
      this.#latest = new WeakSet();
      this.#passed += batch.length;
    }
  }

  readonly #locate = (row: number): string => this.#reader.locate?.(row) ?? `row ${this.#passed + row + 1}`;

  #fieldsOf(batch: Layout): Map<string, Layout> {
    return (
      fieldsOf(batch) ??
      fail('PARSE', `an item after row ${this.#passed} is not an object, as the first ones are`)
    );
  }

  /** The wanted columns of a batch, converted where a type was asked for. */
  #typed(batch: Layout, types: ReadonlyMap<string, ColumnType | undefined>): Map<string, Layout> {
    const stored = this.#fieldsOf(batch);
    const column = (name: string, type: ColumnType | undefined): Layout => {
      const layout = stored.get(name) ?? nulls(batch.length);
      return type && type !== 'auto'
        ? this.#converter.convert(layout, type, { name, locate: this.#locate })
        : layout;
    };
    return new Map([...types].map(([name, type]) => [name, column(name, type)]));
  }

  #columns(table: ReadonlyMap<string, Layout>, types: ReadonlyMap<string, ColumnType | undefined>): Columns {
    return columnsFrom(
      [...table].map(([name, layout]) => [name, container(layout, types.get(name))]),
    ) as Columns;
  }

  #array(items: Layout, { columns, types }: Selection): unknown {
    if (items.length === 0 && columns)
      return this.#columns(this.#typed(fields(0, [], []), select(columns, { types })), new Map());
    if (columns || types)
      fail('TYPE', 'the file holds an array, which has no columns to choose or to give types');
    return container(items);
  }

  #naming<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw named(error, this.name);
    }
  }
}
