import { rmSync } from 'node:fs';
import { isPermitted } from './permission.js';

const live = new Set<TemporaryFile>();

function removeAll(): void {
  for (const file of live) file.remove();
}

/** The name of a file that is removed when it is done with, when a signal aborts, or when the process exits. */
export class TemporaryFile {
  readonly path: string;
  readonly #signal: AbortSignal | undefined;

  /** `prefix` is the start of its path. Gives undefined where Node's permission model forbids the file. */
  static at(prefix: string, signal: AbortSignal | undefined): TemporaryFile | undefined {
    // Files are made with the flag that refuses an existing one, so the name need only be unlikely.
    const path = `${prefix}${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
    return isPermitted(path, 'fs.read', 'fs.write') ? new TemporaryFile(path, signal) : undefined;
  }

  private constructor(path: string, signal: AbortSignal | undefined) {
    this.path = path;
    this.#signal = signal;
    signal?.addEventListener('abort', this.remove);
    if (live.add(this).size === 1) process.on('exit', removeAll);
  }

  readonly remove = (): void => {
    this.#signal?.removeEventListener('abort', this.remove);
    if (live.delete(this) && live.size === 0) process.off('exit', removeAll);
    try {
      rmSync(this.path, { force: true });
    } catch {
      // Whatever led here matters more than a file left behind.
    }
  };
}
