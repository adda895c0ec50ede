/** Where a result goes: a file, a pipe, or a terminal. */
import { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { Column } from '@deckle/core';
import { type DataFile, type Format, formatOf, type WriteOptions, write } from '@deckle/core/io';
import { AlignedTable } from './display/aligned.js';
import { escapeControls } from './display/escape.js';
import type { Status } from './display/status.js';
import { UsageError } from './errors.js';
import type { Flags } from './flags.js';
import { print } from './print.js';
import type { Table } from './table.js';

/** Rows that are made into JavaScript strings at a time, for a terminal. */
const SHOWN_ROWS = 5000;
const TEXT: readonly (Format | undefined)[] = ['csv', 'tsv', 'json', 'ndjson'];

/** Rows that are looked at for a decimal comma. */
const SAMPLE_ROWS = 2000;

/** Whether a table passes on numbers as text with a decimal comma. */
function keepsCommas({ columns }: Table): boolean {
  const isDecimal = (cell: unknown): boolean => /^[-+−]?[\d.\s'’]*,\d+(e[-+]?\d+)?$/i.test(cell as string);
  return columns.some(
    (it) => it instanceof Column && it.dtype === 'string' && [...it.slice(0, SAMPLE_ROWS)].some(isDecimal),
  );
}

function pathOf({ output }: Flags): string | undefined {
  return output === '-' || output === '/dev/stdout' ? undefined : output;
}

function namedFormat(flags: Flags): Format | undefined {
  return flags.to ?? formatOf(pathOf(flags) ?? '');
}

/** Standard output for a terminal, where no cell may act as a control sequence. */
function escapingTerminal(): Writable {
  return new Writable({
    write: (chunk: Buffer, _, done) =>
      void process.stdout.write(chunk.toString().replace(/[^\n\t]+/g, escapeControls), done),
  });
}

export class Output {
  readonly #path: string | undefined;
  readonly #named: Format | undefined;
  readonly #isTerminal: boolean;

  constructor(
    private readonly flags: Flags,
    private readonly input: DataFile | undefined,
    private readonly status: Status,
    private readonly signal: AbortSignal,
  ) {
    this.#path = pathOf(flags);
    this.#named = namedFormat(flags);
    this.#isTerminal = this.#path === undefined && isatty(1);
  }

  /** Refuses an output that cannot be written, before any work is done. */
  static check(flags: Flags): void {
    const [path, format] = [pathOf(flags), namedFormat(flags)];
    if (format === 'xlsx')
      throw new UsageError('xlsx is only read; write a .csv file with --spreadsheet instead');
    if (path !== undefined && !format && /\.(?!txt$|gz$|zst$)\w+$/i.test(path))
      throw new UsageError(
        `${path}: the extension names no format; use .csv, .tsv, .json, .ndjson, .parquet, .arrow, .npy, .npz or .png, or give --to`,
      );
    if (flags.compression !== undefined && format !== 'parquet')
      throw new UsageError(
        '--compression is for Parquet; a name that ends in .gz or .zst compresses any file',
      );
    if (path === undefined && format && !TEXT.includes(format) && isatty(1))
      throw new UsageError(`${format} is not text; write it to a file with -o, or to a pipe`);
  }

  /** The format that a table is written in, or undefined for an aligned one. */
  get format(): Format | undefined {
    return (
      this.#named ??
      (this.#isTerminal ? undefined : TEXT.includes(this.input?.format) ? this.input?.format : 'csv')
    );
  }

  /** Whether a table is written with types, and not as text cells. */
  get isTyped(): boolean {
    return this.format !== undefined && this.format !== 'csv' && this.format !== 'tsv';
  }

  get isBinary(): boolean {
    return this.format !== undefined && !TEXT.includes(this.format);
  }

  /** Writes batches, of which there is at least one. */
  async table(batches: AsyncIterable<Table> | Iterable<Table>): Promise<void> {
    const { format } = this;
    const parts = (async function* (): AsyncGenerator<Table> {
      yield* batches;
    })();
    const first = (await parts.next()).value as Table;
    async function* all<T>(change: (table: Table) => T): AsyncGenerator<T> {
      yield change(first);
      for await (const table of parts) yield change(table);
    }
    // A file with both marks would be misread: beside 1.5, the cell 1,500 is fifteen hundred.
    const decimal = this.input?.dialect.decimal === ',' && keepsCommas(first) ? ',' : undefined;
    if (format)
      return this.#write(
        all((table) => table.toObject()),
        { format, columns: first.names, decimal },
      );
    const aligned = new AlignedTable();
    for await (const table of all((it) => it)) {
      for (let at = 0; at === 0 || at < table.length; at += SHOWN_ROWS)
        await this.text(aligned.lines(table.slice(at, at + SHOWN_ROWS)));
    }
  }

  /** Writes an array or one value. Unless told otherwise that is JSON. */
  array(data: unknown): Promise<void> {
    return this.#write(data, {
      format: this.#named ?? (this.input?.format === 'ndjson' ? 'ndjson' : 'json'),
    });
  }

  /** Writes text, already escaped, to standard output. */
  text(text: string): Promise<void> {
    this.status.stop();
    return print(text);
  }

  async #write(data: unknown, options: WriteOptions): Promise<void> {
    const {
      outDelimiter: delimiter,
      outDecimal: decimal = options.decimal,
      header,
      spreadsheet,
      compression,
    } = this.flags;
    const path = this.#path;
    if (this.#isTerminal) this.status.stop();
    await write(path ?? (this.#isTerminal ? escapingTerminal() : process.stdout), data, {
      ...{ ...options, delimiter, decimal, header, spreadsheet, compression },
      signal: this.signal,
      onProgress: this.status.track('writing', path ?? 'standard output'),
      onWarning: this.status.warn,
    }).catch((error) =>
      Promise.reject(error?.syscall === 'write' ? Object.assign(error, { path: error.path ?? path }) : error),
    );
  }
}
