/** What one run of a command has open, and how it ends. */
import { setThreads } from '@deckle/core';
import { DataFile } from '@deckle/core/io';
import { Status } from './display/status.js';
import { asUsage, codeOf, UsageError } from './errors.js';
import type { Flags } from './flags.js';
import { Input } from './input.js';
import { Output } from './output.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export class Session {
  readonly status: Status;
  readonly #files: DataFile[] = [];
  readonly #stopper = new AbortController();
  #hasStandardInput = false;

  private constructor(readonly flags: Flags) {
    this.status = new Status(flags.quiet ?? false);
  }

  /** Runs a command, and lets go of its files however it ends. */
  static async run(flags: Flags, command: (session: Session) => Promise<void>): Promise<void> {
    const session = new Session(flags);
    for (const signal of SIGNALS) {
      process.once(signal, () => {
        // Aborting removes temporary files at once. The signal then ends the process, as the shell expects.
        session.#stopper.abort();
        session.status.stop();
        process.kill(process.pid, signal);
      });
    }
    // Without a listener, a write past a limit on file size would kill the process and leave its draft.
    if (process.platform !== 'win32') process.on('SIGXFSZ', () => {});
    try {
      if (flags.threads !== undefined) asUsage(() => setThreads(flags.threads as number));
      Output.check(flags);
      await command(session);
    } finally {
      session.status.stop();
      await Promise.all(session.#files.map((file) => file.close()));
    }
  }

  /** Opens the command's inputs. `--type` applies to whichever have the column. */
  async open(...paths: string[]): Promise<Input[]> {
    const files = [];
    for (const path of paths) files.push(await this.openFile(path));
    const inputs = files.map((file) => new Input(file, this.status.warn));
    for (const [name, type] of this.flags.type ?? []) {
      const takers = inputs.filter((input) => input.declare(name, type));
      if (takers.length === 0 && name !== undefined) files[0].columnName(name);
    }
    return inputs;
  }

  async openFile(path: string): Promise<DataFile> {
    if (path === '-' && this.#hasStandardInput)
      throw new UsageError("only one file can be '-', standard input");
    this.#hasStandardInput ||= path === '-';
    const { from, delimiter, encoding, decimal, dateOrder, header, skipRows, sheet } = this.flags;
    const { nullValues, quote, comment, rowNames } = this.flags;
    const name = path === '-' ? 'standard input' : path;
    const open = (picked: string | number | undefined): Promise<DataFile> =>
      DataFile.open(path === '-' ? process.stdin : path, {
        ...{ format: from, delimiter, encoding, decimal, dateOrder, header, skipRows, sheet: picked, name },
        ...{ nullValues, quote, escape: this.flags.escape, comment, rowNames, path: this.flags.path },
        signal: this.#stopper.signal,
        onProgress: this.status.track('reading', name),
        onWarning: this.status.warn,
      });
    // A sheet may well be named 2024, so a number is a position only if it is no name.
    const file = await open(sheet).catch((error) => {
      if (codeOf(error) === 'EISDIR') error.path ??= path;
      if (codeOf(error) !== 'ERR_DECKLE_KEY' || !/^[1-9]\d*$/.test(sheet ?? '') || path === '-') throw error;
      return open(Number(sheet) - 1).catch(() => Promise.reject(error));
    });
    this.#files.push(file);
    return file;
  }

  /** Where the result goes. With no other word, a pipe gets the format of `model`. */
  output(model: Input | undefined): Output {
    return new Output(this.flags, model?.file, this.status, this.#stopper.signal);
  }
}
