/** One source of a command: a file, or several that make one table. */
import { NDArray } from '@deckle/core';
import type { Opened, Reading, Recipe, SavedIndex } from '@deckle/core/for-commands';
import type { ColumnType, DataFile } from '@deckle/core/io';
import { codeOf, DataError } from './errors.js';

export class Input {
  /** The types given with `--type`. */
  readonly #declared = new Map<string, ColumnType>();
  #declaredForAll: ColumnType | undefined;
  #content: Promise<unknown> | undefined;

  constructor(private readonly origin: Opened | SavedIndex) {}

  /** The saved index that it is, if it is one. */
  get index(): SavedIndex | undefined {
    return 'files' in this.origin ? undefined : this.origin;
  }

  private get opened(): Opened {
    if ('files' in this.origin) return this.origin;
    throw new DataError(
      `${this.origin.name}: this is an index, which stands only for the keys of find or the right table of join`,
    );
  }

  /** A query on the side that is looked in, which may be an index: of all its columns, or only some. */
  lookedIn(columns?: readonly string[]): Recipe {
    return this.index ? { source: this.index.source(columns), steps: [] } : this.recipe();
  }

  /** The first file, which stands for all. */
  get file(): DataFile {
    return this.opened.files[0];
  }

  /** Whether it is one file, and no more than that. */
  get isLone(): boolean {
    return this.opened.files.length === 1 && this.opened.keys.length === 0;
  }

  get isTable(): boolean {
    return this.index !== undefined || this.file.names !== undefined || !this.isLone;
  }

  /** Gives a column, or all, a type. Tells whether there is such a column. */
  declare(name: string | undefined, type: ColumnType): boolean {
    if (this.index) return false;
    if (name === undefined) this.#declaredForAll = type;
    const own = name === undefined ? undefined : this.#find(name);
    if (own !== undefined) this.#declared.set(own, type);
    return own !== undefined;
  }

  declared(name: string): ColumnType | undefined {
    return this.#declared.get(name) ?? this.#declaredForAll;
  }

  /** The columns that a list on the command line means. A name that the first file lacks is left as it is. */
  columnNames(list: string): string[] {
    return (this.#find(list) === undefined ? list.split(',') : [list]).map(
      (name) => this.#find(name) ?? name,
    );
  }

  #find(name: string): string | undefined {
    try {
      return this.opened.keys.includes(name) ? name : this.file.columnName(name);
    } catch (error) {
      if (codeOf(error) === 'ERR_DECKLE_KEY') return undefined;
      throw error;
    }
  }

  #checkArchive(): void {
    if (this.file.format === 'npz' && !this.isTable)
      throw new DataError(
        `${this.file.name}: its arrays are not all flat and equally long, so they make no table; deckle info lists them`,
      );
  }

  /** A query on it. An array is a table too, with `value` or `column1`, `column2`, … */
  recipe(steps: Recipe['steps'] = [], reading?: Reading): Recipe {
    this.#checkArchive();
    const declared = this.isTable
      ? { types: Object.fromEntries(this.#declared), otherType: this.#declaredForAll }
      : {};
    return { source: this.opened.source(reading ?? declared), steps };
  }

  /** The whole content of a file that holds no table. */
  content(): Promise<unknown> {
    this.#checkArchive();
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
}
