import type { Layout } from '../../layouts/layout.js';
import type { Spelling } from '../converter.js';
import type { Format } from '../formats.js';
import type { Selection } from '../options.js';

/** One pass over a file. */
export interface Reader {
  readonly format: Format;
  /** The columns, as far as they are known. Undefined unless the file holds a table. */
  readonly names: readonly string[] | undefined;
  /** What to tell a user who asks for a column that is not there. */
  readonly advice?: string;
  readonly spelling: Spelling;
  /** Whether every batch is sure to have the same columns and types. */
  readonly isUniform: boolean;
  /** What stands for a column whose batches differ in kind. */
  readonly clash?: 'any' | 'string';
  /** The content, if the file holds one value and not a run of items. */
  readonly whole?: () => unknown;
  /** What `read` gives, if the file holds named arrays that need not make a table. */
  readonly pick?: (selection: Selection) => unknown;
  /** The columns that are an error to ask for. */
  unreadable?(): ReadonlySet<string>;
  /** Whether the content is in memory, so that `batches` can be called again. */
  readonly isHeld?: boolean;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly headerLine?: number;
  /** At least one batch. A table's has the wanted columns that occur in it, in any order, and may have others. */
  batches(wanted: ReadonlySet<string> | undefined): AsyncIterable<Layout> | Iterable<Layout>;
  /** Where a row of the latest batch is. By default rows are counted. */
  locate?(row: number): string;
  /** The share of the file that has been read, if the bytes taken from the source do not say. */
  share?(): number | undefined;
  close(): void | Promise<void>;
}
