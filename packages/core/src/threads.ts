import { native } from './native.js';
import { integer } from './options.js';

const MAX_THREADS = 1024;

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

const configured = process.env.DECKLE_THREADS?.trim();
if (configured) {
  const count = /^\d+$/.test(configured) ? Number(configured) : configured;
  native.setDefaultThreads(integer(count, 'DECKLE_THREADS', 1, MAX_THREADS));
}
