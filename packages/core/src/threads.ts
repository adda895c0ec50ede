import { MAX_THREADS, native } from './native.js';
import { integer } from './options.js';

/**
 * Sets how many threads heavy work uses, for the whole process. Results do not depend on it.
 * The default is `DECKLE_THREADS`, or else the processors available, within a container's CPU quota.
 */
export function setThreads(count: number): void {
  native.setThreads(integer(count, 'the number of threads', 1, MAX_THREADS));
}

/** How many threads heavy work uses. */
export function getThreads(): number {
  return native.getThreads();
}
