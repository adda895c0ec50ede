/** What one run of a command has open, and how it ends. */
import { setThreads } from '@deckle/core';
import { type Hooks, isSavedIndex, openSavedIndex, openSource } from '@deckle/core/for-commands';
import { Status } from './display/status.js';
import { asUsage, UsageError } from './errors.js';
import type { Flags } from './flags.js';
import { Input } from './input.js';
import { Output } from './output.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export class Session {
  readonly status: Status;
  readonly #opened: { close(): void }[] = [];
  readonly #stopper = new AbortController();
  #hasStandardInput = false;

  private constructor(readonly flags: Flags) {
    this.status = new Status(flags.quiet ?? false);
  }

  /** Runs a command, and lets go of its files however it ends. */
  static async run(
    flags: Flags,
    command: (session: Session) => Promise<void>,
    checksOutput = true,
  ): Promise<void> {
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
      if (checksOutput) Output.check(flags);
      await command(session);
    } finally {
      session.status.stop();
      session.#close();
    }
  }

  #close(): void {
    for (const opened of this.#opened.splice(0)) opened.close();
  }

  /** How a query is stopped, and tells of its progress. */
  get hooks(): Hooks {
    const { status } = this;
    return { signals: [this.#stopper.signal], onRead: status.track('reading'), onWarning: status.warn };
  }

  /** Opens some inputs, each of one path or more. `--type` applies to whichever have the column. */
  async open(sources: readonly (readonly string[])[], flags: Flags = this.flags): Promise<Input[]> {
    const inputs = [];
    for (const paths of sources) inputs.push(await this.openPlain(paths, flags));
    for (const [name, type] of flags.type ?? []) {
      const takers = inputs.filter((input) => input.declare(name, type));
      if (takers.length === 0 && name !== undefined)
        inputs.find((input) => !input.index)?.file.columnName(name);
    }
    return inputs;
  }

  /** As `open`, for one input, with no regard to `--type`. */
  async openPlain(paths: readonly string[], flags: Flags = this.flags): Promise<Input> {
    if (paths.length === 1 && paths[0] !== '-' && isSavedIndex(paths[0])) {
      const index = openSavedIndex(paths[0]);
      this.#opened.push(index);
      return new Input(index);
    }
    const { from: format, delimiter, encoding, decimal, dateOrder, header, skipRows, sheet } = flags;
    const { nullValues, quote, comment, rowNames } = flags;
    const given = paths.map((path) => {
      if (path !== '-') return path;
      if (this.#hasStandardInput) throw new UsageError("only one file can be '-', standard input");
      this.#hasStandardInput = true;
      return process.stdin;
    });
    const opened = await openSource(given, (from) => {
      const name = typeof from === 'string' ? from : 'standard input';
      const track = this.status.track('reading');
      return {
        ...{ format, delimiter, encoding, decimal, dateOrder, header, skipRows, sheet, name },
        ...{ nullValues, quote, escape: flags.escape, comment, rowNames, path: flags.path },
        numbersSheets: true,
        signal: this.#stopper.signal,
        onProgress: track && ((progress) => track(progress, name)),
        onWarning: this.status.warn,
      };
    });
    this.#opened.push(opened);
    return new Input(opened);
  }

  /** Where the result goes. With no other word, a pipe gets the format of `model`. */
  output(model: Input | undefined): Output {
    return new Output(this.flags, model?.file, this.status, this.hooks, () => this.#close());
  }
}
