/** The background threads. They start on demand, and keep the process alive only while they have work. */
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { type ErrorCode, fail } from '../errors.js';
import { native } from '../native.js';
import type { Reply, Request } from './protocol.js';

/**
 * `worker.ts` and all that it needs, as the text of one script, which the build puts here. A bundler carries a
 * string along, where it would leave behind a file that only a `Worker` names.
 */
declare const WORKER_SOURCE: string;

/** Each large call is parallel in itself. A few at once only keep short ones from waiting behind a long one. */
const MOST_LARGE_CALLS = 4;
/** One more is thus always left for small calls. */
const MOST_THREADS = MOST_LARGE_CALLS + 1;

const threads: Thread[] = [];
/** The large calls that wait for a thread, in order. */
const queue = new Set<() => void>();
let largeCalls = 0;
let lastId = 0;

function codeOf({ code }: { code?: unknown }): ErrorCode {
  if (code === 'ERR_WORKER_OUT_OF_MEMORY' || code === 'ERR_WORKER_INIT_FAILED') return 'MEMORY';
  return code === 'ERR_ACCESS_DENIED' || String(code).startsWith('ERR_DLOPEN') ? 'UNSUPPORTED' : 'INTERNAL';
}

function startWorker(): Worker {
  try {
    // V8 aborts if it cannot reserve a thread's room for code, which by default is hundreds of megabytes.
    const resourceLimits = { codeRangeSizeMb: 32 };
    const url = native.addonUrl();
    const workerData = { addon: url.startsWith('file:') ? fileURLToPath(url) : url };
    return new Worker(WORKER_SOURCE, { eval: true, execArgv: [], resourceLimits, workerData });
  } catch (error) {
    const { code, message } = error as Error & { code?: unknown };
    const cause =
      code === 'ERR_ACCESS_DENIED' ? "Node's permission model needs --allow-worker" : message.split('\n')[0];
    return fail(codeOf({ code }), `could not start a background thread: ${cause}`);
  }
}

/** Waits until fewer than the most large calls are under way, and counts one more. */
function takeTurn(signal: AbortSignal | undefined): Promise<void> {
  if (signal?.aborted) return Promise.reject(signal.reason);
  if (largeCalls < MOST_LARGE_CALLS) {
    largeCalls++;
    return Promise.resolve();
  }
  return new Promise((resolve, reject) => {
    const start = (): void => {
      signal?.removeEventListener('abort', abort);
      resolve();
    };
    const abort = (): void => {
      queue.delete(start);
      reject(signal?.reason);
    };
    signal?.addEventListener('abort', abort, { once: true });
    queue.add(start);
  });
}

function passTurn(): void {
  const [next] = queue;
  if (queue.delete(next)) next();
  else largeCalls--;
}

export class Thread {
  readonly #worker = startWorker();
  readonly #waiting = new Map<number, { settle: (reply: Reply) => void; stop: number }>();
  #isReserved = false;
  #lost: Omit<Extract<Reply, { code: unknown }>, 'id'> | undefined;

  private constructor() {
    this.#worker.on('message', (reply: Reply) => this.#settle(reply));
    this.#worker.on('error', (error: Error & { code?: string }) => {
      this.#lost = { code: codeOf(error), message: `a background thread stopped: ${error.message}` };
    });
    this.#worker.on('exit', () => {
      const lost = this.#lost ?? { code: 'INTERNAL', message: 'a background thread stopped' };
      this.#lost = lost;
      threads.splice(threads.indexOf(this), 1);
      if (threads.length === 0) process.off('exit', Thread.#stopAll);
      for (const id of this.#waiting.keys()) this.#settle({ id, ...lost });
    });
    this.#worker.unref();
    if (threads.push(this) === 1) process.on('exit', Thread.#stopAll);
  }

  /** Node waits for its workers before it exits, and cannot interrupt one that is in a kernel. */
  static #stopAll(): void {
    for (const thread of threads) for (const { stop } of thread.#waiting.values()) native.stop(stop);
  }

  /** The least busy thread that no large call has. */
  static pick(): Thread {
    const free = threads.filter((thread) => !thread.#isReserved);
    const best = free.sort((a, b) => a.#waiting.size - b.#waiting.size).at(0);
    return best && (best.#waiting.size === 0 || threads.length >= MOST_THREADS) ? best : new Thread();
  }

  /** A thread for one large call, which must `release` it. */
  static async reserve(signal: AbortSignal | undefined): Promise<Thread> {
    await takeTurn(signal);
    try {
      const thread = Thread.pick();
      thread.#isReserved = true;
      return thread;
    } catch (error) {
      passTurn();
      throw error;
    }
  }

  release(): void {
    this.#isReserved = false;
    passTurn();
  }

  /** Sets the request's flag once it is settled, which frees that. */
  send(request: Omit<Request, 'id'>): Promise<Reply> {
    const id = ++lastId;
    return new Promise((settle) => {
      if (!this.#lost) this.#worker.postMessage({ id, ...request } satisfies Request, request.buffers);
      this.#waiting.set(id, { settle, stop: request.stop });
      this.#worker.ref();
      if (this.#lost) this.#settle({ id, ...this.#lost });
    });
  }

  #settle(reply: Reply): void {
    const waiting = this.#waiting.get(reply.id);
    if (waiting) native.stop(waiting.stop);
    waiting?.settle(reply);
    this.#waiting.delete(reply.id);
    if (this.#waiting.size === 0) this.#worker.unref();
  }
}
