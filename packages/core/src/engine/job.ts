/** Work that runs in Rust on a thread of its own, and what it needs from this one meanwhile. */
import { wire } from '../arrays/wire.js';
import type { Layout } from '../layouts/layout.js';
import type { native } from '../native.js';

/** How far reading or writing has come. */
export interface Progress {
  /** Bytes read, or written, so far. */
  bytes: number;
  /** The size of what is being read, if it is known. */
  totalBytes: number | undefined;
  /** Rows read, or written, so far. */
  rows: number;
}

/** A file, a stream or a table that a job may ask for more, or warn about. */
export interface Party {
  readonly id: number;
  /** The next bytes, or undefined at the end. */
  bytes?(): Promise<Uint8Array | undefined>;
  /** The next rows of some columns as tuples, or undefined at the end. */
  rows?(names: readonly string[]): Promise<Layout | undefined> | Layout | undefined;
  warn?(message: string): void;
}

export interface Hooks {
  readonly signals: readonly (AbortSignal | undefined)[];
  readonly onRead?: (progress: Progress, file: string) => void;
  readonly onWritten?: (progress: Progress) => void;
  readonly onWarning?: (message: string) => void;
}

/** The events that carry a part of a job's result. */
type Result = 'chunk' | 'batch' | 'opened' | 'scanned';

let parties = 0;

export function newId(): number {
  parties = (parties + 1) % 2 ** 31;
  return parties;
}

/** Settles as `work` does, or as soon as a signal aborts: a pipe may keep the work waiting for ever. */
export function unlessAborted<T>(
  work: Promise<T>,
  ...signals: readonly (AbortSignal | undefined)[]
): Promise<T> {
  const given = signals.filter((signal) => signal !== undefined);
  if (given.length === 0) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(given.find((signal) => signal.aborted)?.reason);
    if (given.some((signal) => signal.aborted)) abort();
    for (const signal of given) signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => {
      for (const signal of given) signal.removeEventListener('abort', abort);
    });
  });
}

export function checkSignals({ signals }: Hooks): void {
  for (const signal of signals) signal?.throwIfAborted();
}

/** Starts a job, serves it, and gives it each time that it has a result to take. Leaving early stops it. */
export async function* results(
  start: () => native.Job,
  served: readonly Party[],
  hooks: Hooks,
): AsyncGenerator<[job: native.Job, kind: Result], void, undefined> {
  checkSignals(hooks);
  const [job, byId] = [start(), new Map(served.map((party) => [party.id, party]))];
  const settled = <T>(work: T | Promise<T>): Promise<T> =>
    unlessAborted(Promise.resolve(work), ...hooks.signals);
  try {
    for (let reply: Parameters<native.Job['next']> = []; ; checkSignals(hooks)) {
      const kind = await settled(job.next(...reply));
      reply = [];
      for (const { id, message } of job.warnings())
        (id === undefined ? hooks.onWarning : byId.get(id)?.warn)?.(message);
      if (kind === 'done') return;
      if (kind === 'failed') job.raise();
      else if (kind === 'bytes') reply = [await settled(byId.get(job.wish().id)?.bytes?.())];
      else if (kind === 'rows') {
        const { id, names } = job.wish();
        const rows = await settled(byId.get(id)?.rows?.(names));
        reply = [undefined, rows && wire(rows, true)];
      } else if (kind === 'progress') {
        const { file, bytes, totalBytes, rows } = job.progress();
        if (file === undefined) hooks.onWritten?.({ bytes, totalBytes, rows });
        else hooks.onRead?.({ bytes, totalBytes, rows }, file);
      } else yield [job, kind];
    }
  } finally {
    job.close();
  }
}

/** The result of a job that has one. */
export async function result<T>(
  start: () => native.Job,
  served: readonly Party[],
  hooks: Hooks,
  take: (job: native.Job) => T,
): Promise<T> {
  let taken: T | undefined;
  for await (const [job] of results(start, served, hooks)) taken = take(job);
  return taken as T;
}

/** The bytes of a job that writes, unless it writes them to a file itself. */
export async function* chunks(
  start: () => native.Job,
  served: readonly Party[],
  hooks: Hooks,
): AsyncGenerator<Uint8Array> {
  for await (const [job] of results(start, served, hooks)) yield job.chunk();
}
