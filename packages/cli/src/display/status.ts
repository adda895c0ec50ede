/** Standard error: warnings, and a line of progress once the work has taken a second. */
import { isatty } from 'node:tty';
import type { Progress } from '@deckle/core/io';
import { reworded } from '../errors.js';
import { escapeControls } from './escape.js';

const QUIET_MS = 1000;
const REDRAW_MS = 100;

export class Status {
  #text = 'working';
  #drawnAt = 0;
  #isShown = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly quiet: boolean) {
    if (!quiet && isatty(2)) this.#timer = setInterval(() => this.#draw(), REDRAW_MS).unref();
  }

  readonly warn = (message: string): void => {
    if (this.quiet) return;
    this.clear();
    process.stderr.write(`deckle: ${reworded(message)}\n`);
  };

  /** A callback for the progress of reading or writing a file, unless none is shown. */
  track(verb: string): ((progress: Progress, name: string) => void) | undefined {
    if (!this.#timer) return undefined;
    return ({ bytes, totalBytes, rows }, name) => {
      if (!this.#timer) return;
      const amount = totalBytes
        ? `${Math.floor((100 * bytes) / totalBytes)}%`
        : `${(bytes / 1e6).toFixed(0)} MB`;
      this.#text = `${verb} ${escapeControls(name)}: ${amount}, ${rows.toLocaleString('en')} rows`;
      this.#draw();
    };
  }

  #draw(): void {
    const now = performance.now();
    if (now < QUIET_MS || now < this.#drawnAt + REDRAW_MS) return;
    const line = `${this.#text}, ${(now / 1000).toFixed(1)} s`;
    process.stderr.write(`\r${line.slice(1 - (process.stderr.columns || 80))}\x1b[K`);
    [this.#drawnAt, this.#isShown] = [now, true];
  }

  clear(): void {
    if (this.#isShown) process.stderr.write('\r\x1b[K');
    this.#isShown = false;
  }

  /** Ends the display of progress for good. */
  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.clear();
  }
}
