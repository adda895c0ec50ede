/** The background threads. They start on demand, and keep the process alive only while they have work. */
import { Worker } from 'node:worker_threads';
import { fail } from '../errors.js';
import type { Reply, Request } from './protocol.js';

/** Each call is parallel in itself. A few at once only keep short ones from waiting behind a long one. */
const MOST_THREADS = 4;

const threads: Thread[] = [];
let lastId = 0;

export class Thread {
  /** The key indexes that live on this thread. */
  indexes = 0;
  readonly #worker: Worker;
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  #lost: Omit<Extract<Reply, { code: unknown }>, 'id'> | undefined;

  private constructor() {
    try {
      // V8 aborts if it cannot reserve a thread's room for code, which by default is hundreds of megabytes.
      const resourceLimits = { codeRangeSizeMb: 32 };
      this.#worker = new Worker(require.resolve('./worker.js'), { execArgv: [], resourceLimits });
    } catch (error) {
      fail('MEMORY', `could not start a background thread: ${(error as Error).message}`);
    }
    this.#worker.on('message', (reply: Reply) => this.#settle(reply));
    this.#worker.on('error', (error: Error & { code?: string }) => {
      const isMemory = error.code === 'ERR_WORKER_OUT_OF_MEMORY' || error.code === 'ERR_WORKER_INIT_FAILED';
      this.#lost = {
        code: isMemory ? 'MEMORY' : 'INTERNAL',
        message: `a background thread stopped: ${error.message}`,
      };
    });
    this.#worker.on('exit', () => {
      const lost = this.#lost ?? { code: 'INTERNAL', message: 'a background thread stopped' };
      this.#lost = lost;
      threads.splice(threads.indexOf(this), 1);
      for (const id of this.#waiting.keys()) this.#settle({ id, ...lost });
    });
    this.#worker.unref();
  }

  /** The least busy thread. One that holds an index is kept for its queries while others can be started. */
  static pick(): Thread {
    const load = (thread: Thread): number => thread.#waiting.size + (thread.indexes > 0 ? 0.5 : 0);
    const best = threads.toSorted((a, b) => load(a) - load(b)).at(0);
    if (best && (load(best) === 0 || threads.length >= MOST_THREADS)) return best;
    return threads[threads.push(new Thread()) - 1];
  }

  send(request: Omit<Request, 'id'>): Promise<Reply> {
    const id = ++lastId;
    if (this.#lost) return Promise.resolve({ id, ...this.#lost });
    return new Promise((resolve) => {
      this.#worker.postMessage({ id, ...request } satisfies Request, request.buffers);
      this.#waiting.set(id, resolve);
      this.#worker.ref();
    });
  }

  #settle(reply: Reply): void {
    this.#waiting.get(reply.id)?.(reply);
    this.#waiting.delete(reply.id);
    if (this.#waiting.size === 0) this.#worker.unref();
  }
}
