/**
 * Buffers that one synchronous call fills and is then done with. The next call uses them again, since V8 answers a
 * stream of new buffers by collecting the whole heap, which costs most where there are many records.
 */
import { allocate } from '../memory.js';

/** Held weakly, so that an idle process gives them back. */
let spare: WeakRef<ArrayBuffer[]> | undefined;

export class Workspace {
  readonly #buffers: ArrayBuffer[];
  #taken = 0;

  constructor(buffers: ArrayBuffer[] = []) {
    this.#buffers = buffers;
  }

  /** A buffer of at least so many bytes. It may hold what an earlier call left. */
  take(bytes: number): ArrayBuffer {
    const at = this.#taken++;
    if (!(this.#buffers[at]?.byteLength >= bytes))
      this.#buffers[at] = allocate('uint8', bytes).buffer as ArrayBuffer;
    return this.#buffers[at];
  }

  /** Keeps a buffer in place of the one that was last taken, which it has outgrown. */
  replace(buffer: ArrayBufferLike): void {
    this.#buffers[this.#taken - 1] = buffer as ArrayBuffer;
  }
}

/** Nothing that `work` gives may refer to the workspace. A call made meanwhile, as by a getter, gets another. */
export function withWorkspace<T>(work: (workspace: Workspace) => T): T {
  const buffers = spare?.deref() ?? [];
  const held = buffers.length > 0 ? spare : new WeakRef(buffers);
  spare = undefined;
  const result = work(new Workspace(buffers));
  spare = held;
  return result;
}
