/** Where a result goes: a file, a pipe, or a terminal. */
import { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { cellsOf, type Hooks, type Recipe, writeTable } from '@deckle/core/for-commands';
import { type DataFile, type Format, formatOf, type WriteOptions, write } from '@deckle/core/io';
import { AlignedTable } from './display/aligned.js';
import { escapeControls } from './display/escape.js';
import type { Status } from './display/status.js';
import { UsageError } from './errors.js';
import type { Flags } from './flags.js';
import { print } from './print.js';

/** Rows that are made into JavaScript strings at a time, for a terminal. */
const SHOWN_ROWS = 5000;
const TEXT: readonly (Format | undefined)[] = ['csv', 'tsv', 'json', 'ndjson'];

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
    private readonly hooks: Hooks,
    /** Closes the inputs. One of them may be the output, and Windows cannot replace a file that is open. */
    readonly release: () => void,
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

  /** Runs a query, and writes its result. */
  async table(recipe: Recipe): Promise<void> {
    const { format, hooks } = this;
    const open: Recipe['source']['open'] = (run) => {
      run.own({ close: this.release });
      return recipe.source.open(run);
    };
    const last = { ...recipe, source: { ...recipe.source, open } };
    if (format) return this.#write(format, (file, options) => writeTable(last, file, options, hooks));
    const aligned = new AlignedTable();
    for await (const { names, columns } of cellsOf(recipe, hooks)) {
      for (let at = 0; at === 0 || at < (columns[0]?.length ?? 0); at += SHOWN_ROWS)
        await this.text(
          aligned.lines({ names, columns: columns.map((it) => it.slice(at, at + SHOWN_ROWS)) }),
        );
    }
  }

  /** Writes an array or one value. Unless told otherwise that is JSON. */
  array(data: unknown): Promise<void> {
    const format = this.#named ?? (this.input?.format === 'ndjson' ? 'ndjson' : 'json');
    const track = this.status.track('writing');
    this.release();
    const onProgress: WriteOptions['onProgress'] =
      track && ((progress) => track(progress, this.#path ?? 'standard output'));
    return this.#write(format, (file, options) => write(file, data, { ...options, onProgress }));
  }

  /** Writes text, already escaped, to standard output. */
  text(text: string): Promise<void> {
    this.status.stop();
    return print(text);
  }

  async #write(
    format: Format,
    put: (file: string | Writable, options: WriteOptions) => Promise<void>,
  ): Promise<void> {
    const { outDelimiter: delimiter, outDecimal: decimal, header, spreadsheet, compression } = this.flags;
    const path = this.#path;
    if (this.#isTerminal) this.status.stop();
    await put(path ?? (this.#isTerminal ? escapingTerminal() : process.stdout), {
      ...{ format, delimiter, decimal, header, spreadsheet, compression },
      signal: this.hooks.signals[0],
      onWarning: this.status.warn,
    }).catch((error) =>
      Promise.reject(error?.syscall === 'write' ? Object.assign(error, { path: error.path ?? path }) : error),
    );
  }
}
