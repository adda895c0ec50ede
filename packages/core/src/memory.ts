import {
  CONSTRUCTORS,
  type ColumnDType,
  type Storage,
  storageOf,
  type TypedArray,
  typedDType,
} from './dtypes.js';
import { fail } from './errors.js';
import { native } from './native.js';

/** Two huge pages: the least that is sure to hold a whole one. */
const HUGE_FROM = 4 << 20;
/** Plain results smaller than this are not worth asking the heap about. */
const CHECKED_FROM = 1 << 24;
/** V8 aborts the process when an array grows past about 112 million items. */
export const MAX_PLAIN_LENGTH = 100_000_000;

/** A zeroed typed array of `length` stored numbers, or a `MEMORY` error. */
export function allocate<D extends ColumnDType>(dtype: D, length: number): Storage[D] {
  let array: TypedArray;
  try {
    array = new CONSTRUCTORS[storageOf(dtype)](length);
  } catch {
    fail('MEMORY', `could not allocate ${length} ${dtype} values`);
  }
  if (array.byteLength >= HUGE_FROM) native.advise(array);
  return array as Storage[D];
}

/** A copy with room for `length` items. Unlike `slice`, it copies a Buffer too. */
export function copyOf<T extends TypedArray>(array: T, length: number = array.length): T {
  const copy = allocate(typedDType(array) as ColumnDType, length);
  copy.set(array as never);
  return copy as T;
}

/** The array itself if it holds `length` items, or else a larger copy. */
export function grown<T extends TypedArray>(array: T, length: number): T {
  return length <= array.length ? array : copyOf(array, Math.max(length, 2 * array.length));
}

/** The same bytes as a Buffer, without a copy. */
export function bufferOver(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The heap that long-lived values may fill, and how much is in use. */
function heapStatistics(): { limit: number; used: number } {
  const { getHeapStatistics }: typeof import('node:v8') = require('node:v8');
  const { heap_size_limit: total, used_heap_size: used } = getHeapStatistics();
  // V8 does not say how much of the total is for young values. These are its defaults.
  const young = (Number.parseInt(process.versions.node, 10) > 22 ? 192 : 48) * 2 ** 20;
  return { limit: Math.max(total - young, total / 4), used };
}

/** Stops the reading of an input whose size cannot be told ahead, before it fills the JavaScript heap. */
export function checkHeapLeft(name: string): void {
  const { limit, used } = heapStatistics();
  // V8 collects well before this, and aborts when collections at 80% free little.
  if (used > 0.75 * limit) fail('MEMORY', `reading ${name} would exhaust the JavaScript heap`);
}

/** Refuses a plain result that would exhaust the JavaScript heap, which would abort the process. */
export function checkHeap(bytes: number): void {
  if (bytes < CHECKED_FROM) return;
  const { limit, used } = heapStatistics();
  // Some of what is in use is garbage, so only half of it counts.
  if (bytes > 0.9 * limit - used / 2) {
    const needed = Math.round(bytes / 2 ** 20);
    fail(
      'MEMORY',
      `a plain result would need about ${needed} MB of JavaScript heap; use typed arrays instead`,
    );
  }
}

/** An empty plain array of a given length, to be filled in order. */
export function plainArray<T>(length: number): T[] {
  if (length > MAX_PLAIN_LENGTH) {
    fail('MEMORY', `a plain array cannot hold ${length} items; use typed arrays instead`);
  }
  // Past 2^25 items V8 would make the array a dictionary.
  return length <= 1 << 25 ? new Array(length) : [];
}

/** Refuses a typed array whose buffer was transferred, or shrunk from under it. It looks empty. */
export function checkAttached(array: TypedArray, name: string): void {
  if (array.length > 0) return;
  try {
    array.at(0);
  } catch {
    fail('TYPE', `${name} has a detached buffer: it was transferred or resized`);
  }
}
