import { isTyped } from '../dtypes.js';
import { checkRows, fail, MAX_DEPTH } from '../errors.js';
import { isRecord } from '../options.js';

/** Smaller arrays are quicker to walk again than to remember. */
const REMEMBERED_FROM = 256;

/** V8 cannot fill a longer array, so one that is longer is mostly holes, which take minutes to read. */
const LONGEST_ARRAY = 2 ** 27;

export function tooDeep(name: string): never {
  return fail('LIMIT', `${name} is nested more than ${MAX_DEPTH} levels deep, or is cyclic`);
}

/**
 * Refuses plain data that expands past the limits. An array that holds one other array many times over
 * is small in memory however vast it is to read, so each shared part is walked once.
 */
export function checkExpandedSize(root: unknown, name: string): void {
  const sizes = new Map<unknown, number>();
  const measure = (value: unknown, depth: number): number => {
    if (typeof value !== 'object' || value === null) return 1;
    if (isTyped(value)) return value.length;
    let size = sizes.size > 0 ? sizes.get(value) : undefined;
    if (size !== undefined) return size;
    if (depth > MAX_DEPTH) tooDeep(name);
    const items = Array.isArray(value) ? value : isRecord(value) ? Object.values(value) : [];
    if (items.length > LONGEST_ARRAY)
      fail('LIMIT', `${name} has a plain array of ${items.length} items; the limit is ${LONGEST_ARRAY}`);
    size = 0;
    for (let at = 0; at < items.length; at++) size += measure(items[at], depth + 1);
    if (size >= REMEMBERED_FROM) sizes.set(value, size);
    return checkRows(Math.max(size, 1), name);
  };
  measure(root, 1);
}
