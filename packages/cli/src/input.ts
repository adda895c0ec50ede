/**
 * A file as the commands see it. The cells of a text table stay text, so that they can be written back as
 * they were, and are converted only for the use that is made of them.
 */
import { asarray, Column, NDArray, Ragged } from '@deckle/core';
import type { ColumnType, DataFile } from '@deckle/core/io';
import { codeOf, DataError } from './errors.js';
import { asValues, Table, type Values } from './table.js';

/** An array as a table: a matrix has `column1`, `column2`, …, and anything else the one column `value`. */
function tabulate(array: unknown): Table {
  const isMatrix =
    array instanceof Ragged && array.depth === 2 && array.counts.every((count, _, all) => count === all[0]);
  const matrix =
    isMatrix && array.dtype !== 'string' && !(array.values instanceof Column)
      ? asarray(array as never)
      : array;
  if (!(matrix instanceof NDArray && matrix.ndim === 2)) return new Table(['value'], [asValues(array)]);
  const columns = Array.from({ length: matrix.shape[1] }, (_, at) => asValues(matrix.view(':', at)));
  return new Table(
    columns.map((_, at) => `column${at + 1}`),
    columns,
    matrix.length,
  );
}

export class Input {
  /** The types given with `--type`. */
  readonly #declared = new Map<string, ColumnType>();
  #declaredForAll: ColumnType | undefined;
  /** The types that a whole pass found. */
  #scanned: Map<string, ColumnType> | undefined;
  #content: Promise<unknown> | undefined;
  #tabulated: Table | undefined;
  /** Whether it is an empty JSON array, which stands for a table with any columns. */
  #isBlank = false;

  constructor(
    readonly file: DataFile,
    readonly warn: (message: string) => void,
  ) {}

  get isTable(): boolean {
    return this.file.names !== undefined;
  }

  get names(): readonly string[] {
    return this.#tabulated?.names ?? this.file.names ?? [];
  }

  /** Gives a column, or all, a type. Tells whether the file has that column. */
  declare(name: string | undefined, type: ColumnType): boolean {
    const own = name === undefined ? undefined : this.find(name);
    if (name === undefined) this.#declaredForAll = type;
    if (own !== undefined) this.#declared.set(own, type);
    // The file then takes no evidence of a decimal mark from the column.
    if (own !== undefined && type === 'string') this.file.convert(Column.from([]), own, type);
    return own !== undefined;
  }

  declared(name: string): ColumnType | undefined {
    return this.#declared.get(name) ?? this.#declaredForAll;
  }

  /** The file's spelling of a name, if it has that column. */
  find(name: string): string | undefined {
    try {
      return this.name(name);
    } catch (error) {
      if (codeOf(error) === 'ERR_DECKLE_KEY') return undefined;
      throw error;
    }
  }

  /** The file's spelling of a name. The error lists the real ones. */
  name(name: string): string {
    if (this.#isBlank && !this.names.includes(name))
      this.#tabulated = this.#tabulated?.with(name, Column.from([]));
    if (!this.#tabulated) return this.file.columnName(name);
    if (this.names.includes(name)) return name;
    const message = `${this.file.name}: there is no column '${name}'; it holds an array, whose columns are ${this.names.join(', ')}`;
    throw Object.assign(new Error(message), { code: 'ERR_DECKLE_KEY' });
  }

  /** The columns of lists such as `a,b`. A name that has a comma in it is taken whole. */
  list(lists: readonly string[]): string[] {
    const split = (text: string): string[] => (this.names.includes(text) ? [text] : text.split(','));
    return [...new Set(lists.flatMap(split).map((name) => this.name(name)))];
  }

  /** The whole content of a file that holds no table. */
  content(): Promise<unknown> {
    if (this.file.format === 'npz')
      throw new DataError(
        `${this.file.name}: its arrays are not all flat and equally long, so they make no table; deckle info lists them`,
      );
    this.#content ??= this.file.read<unknown>();
    return this.#content;
  }

  /** The same, where it must be an array. */
  async array(): Promise<object & { length: number }> {
    const content = await this.content();
    if (
      typeof content === 'object' &&
      content !== null &&
      !(content instanceof NDArray && content.ndim === 0)
    )
      return content as unknown[];
    throw new DataError(
      `${this.file.name}: expected a table or an array, but it holds the one value ${content}`,
    );
  }

  /**
   * Makes the file ready to be read as a table. It is read through first if that is the only way to know its
   * columns, or if `typed` and its text must be given types before all of it is seen.
   */
  async prepare(typed = false): Promise<void> {
    if (!this.isTable) {
      const array = await this.array();
      this.#isBlank = array.length === 0 && this.file.format === 'json';
      this.#tabulated ??= this.#isBlank ? new Table([], []) : tabulate(array);
    } else if (!this.#scanned && (!this.file.isUniform || (typed && this.file.isText))) {
      this.#scanned = new Map(Object.entries((await this.file.scan()).types));
    } else if (this.names.length === 0) {
      [this.#isBlank, this.#tabulated] = [true, this.#tabulated ?? new Table([], [])];
    }
  }

  /** The rows, a batch at a time. There is at least one batch. */
  async *batches(names: readonly string[] = this.names): AsyncGenerator<Table> {
    if (this.#tabulated) return yield this.#tabulated.pick(names);
    const { isText } = this.file;
    const stored = (name: string): ColumnType => this.declared(name) ?? this.#scanned?.get(name) ?? 'auto';
    const types = isText ? 'string' : Object.fromEntries(names.map((name) => [name, stored(name)]));
    for await (const batch of this.file.batches({ columns: names, types })) {
      const table = new Table(
        names,
        names.map((name) => batch[name]),
      );
      // Converting here, where the line of a bad cell is known, only checks them.
      for (const name of isText ? names : [])
        this.as(table.column(name), name, this.declared(name) ?? 'string');
      yield table;
    }
  }

  /** All the rows. */
  async hold(names?: readonly string[]): Promise<Table> {
    const parts = [];
    for await (const batch of this.batches(names)) parts.push(batch);
    return Table.joined(parts);
  }

  /** A column of this file as another type. */
  as(column: Values, name: string, type: ColumnType): Values {
    return type === 'string' && column instanceof Column && column.dtype === type
      ? column
      : this.file.convert(column, name, type);
  }

  /** The same, or undefined if some cell does not fit. */
  tryAs(
    column: Values,
    name: string,
    type: ColumnType,
    onMisfit?: (error: Error) => void,
  ): Values | undefined {
    try {
      return this.as(column, name, type);
    } catch (error) {
      if (codeOf(error) !== 'ERR_DECKLE_PARSE') throw error;
      onMisfit?.(error as Error);
      return undefined;
    }
  }

  /** The type of a column, if it was given or a whole pass found it. */
  typeOf(name: string): ColumnType | undefined {
    return this.declared(name) ?? this.#scanned?.get(name);
  }

  /** A column as the values that it stands for. Unless the file was read through, it must be whole. */
  typed(column: Values, name: string): Values {
    return this.file.isText ? this.as(column, name, this.typeOf(name) ?? 'auto') : column;
  }

  /** Untouched columns as an output takes them: as they were for text, and otherwise in their types. */
  present(table: Table, output: { isTyped: boolean; isBinary: boolean }): Table {
    if (!output.isTyped) return table;
    const isMixed = (name: string): boolean => output.isBinary && this.typeOf(name) === 'any';
    return table.map((column, name) =>
      isMixed(name) ? this.as(column, name, 'string') : this.typed(column, name),
    );
  }
}
