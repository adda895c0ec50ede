/** Lines up plain lists as they are, so their depth may vary and their leaves may be anything. */

import { checkExpandedSize, tooDeep } from '../arrays/measure.js';
import { NDArray } from '../arrays/ndarray.js';
import { itemsOfIterable } from '../arrays/plain.js';
import { isTyped } from '../dtypes.js';
import { MAX_DEPTH } from '../errors.js';
import { checkHeap, plainArray } from '../memory.js';
import { lengthsDiffer } from './broadcast-lists.js';
import { unwrap } from './scalar.js';

/** The heap is asked about whenever about this many bytes have been made. */
const CHECKED_EVERY = 1 << 25;
/** Measuring the operands takes longer than computing on them, so it waits for a result this large or deep. */
const MEASURED_FROM = { bytes: 1 << 29, depth: 6 };

/** @internal Stops a plain result before it exhausts the heap, which would abort the process. */
export class Allowance {
  #bytes = 0;
  #checkedAt = CHECKED_EVERY;
  #isMeasured = false;

  constructor(
    readonly operands: readonly unknown[],
    readonly names: readonly string[],
  ) {}

  /** Accounts for a new list. */
  spend(length: number, depth: number): void {
    this.#bytes += 48 + 8 * length;
    if (this.#bytes >= this.#checkedAt) this.#check(depth);
  }

  #check(depth: number): void {
    // Lists that share their parts can be vast to read though small to hold.
    if (!this.#isMeasured && (this.#bytes >= MEASURED_FROM.bytes || depth >= MEASURED_FROM.depth)) {
      for (const [at, operand] of this.operands.entries()) checkExpandedSize(operand, this.names[at]);
      this.#isMeasured = true;
    }
    checkHeap(this.#bytes);
    this.#checkedAt = this.#bytes + CHECKED_EVERY;
  }
}

/** @internal */
export interface Zipping {
  readonly names: readonly string[];
  /** Whether lists are cut to the shortest. */
  readonly cuts?: boolean;
  /** For each operand, whether its null makes the list that it stands against null. */
  readonly strict?: readonly boolean[];
}

/** @internal Whether a value has items: any iterable but a string or an array with no axes. */
export function isList(value: unknown): value is Iterable<unknown> & object {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return true;
  return value instanceof NDArray ? value.ndim > 0 : Symbol.iterator in value && !(value instanceof String);
}

/** @internal What a callback is given for a value that is not a list. */
export function leafOf(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  return value instanceof NDArray ? value.get() : unwrap(value);
}

/** As zip does, this reads no further than it must, so an iterable may be endless. */
function* firstOf(items: Iterable<unknown>, count: number): Iterable<unknown> {
  let left = count;
  if (left === 0) return;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

function listsOf(items: readonly unknown[], { names, cuts }: Zipping): (ArrayLike<unknown> | undefined)[] {
  const isIndexed = (item: unknown): item is ArrayLike<unknown> => Array.isArray(item) || isTyped(item);
  const most = cuts ? Math.min(...items.filter(isIndexed).map((list) => list.length)) : Infinity;
  return items.map((item, at) => {
    if (!isList(item)) return undefined;
    return itemsOfIterable(cuts && !isIndexed(item) ? firstOf(item, most) : item, names[at]);
  });
}

/** @internal The operands' lists, with `fn` of the leaves in place of each. */
export function zipLeaves(
  fn: (...leaves: unknown[]) => unknown,
  operands: readonly unknown[],
  zipping: Zipping,
): unknown {
  const { names, cuts, strict } = zipping;
  const allowance = new Allowance(operands, names);
  const path: number[] = [];
  const zip = (items: readonly unknown[]): unknown => {
    const lists = listsOf(items, zipping);
    const first = lists.findIndex((list) => list !== undefined);
    if (first < 0) return fn(...items.map(leafOf));
    if (strict?.some((isStrict, at) => isStrict && items[at] === null)) return null;
    if (path.length === MAX_DEPTH) tooDeep(names[first]);
    let { length } = lists[first] as ArrayLike<unknown>;
    for (let at = first + 1; at < lists.length; at++) {
      const own = lists[at]?.length ?? length;
      if (own !== length && !cuts)
        lengthsDiffer(path.map((index) => `[${index}]`).join(''), names[at], own, names[first], length);
      length = Math.min(length, own);
    }
    allowance.spend(length, path.length + 1);
    const [results, row, depth] = [plainArray<unknown>(length), items.slice(), path.push(0) - 1];
    for (let index = 0; index < length; index++) {
      let hasObject = false;
      for (let at = 0; at < row.length; at++) {
        const list = lists[at];
        if (list !== undefined) row[at] = list[index];
        hasObject ||= typeof row[at] === 'object';
      }
      path[depth] = index;
      if (hasObject) results[index] = zip(row);
      else
        results[index] = row.length === 1 ? fn(row[0]) : row.length === 2 ? fn(row[0], row[1]) : fn(...row);
    }
    path.pop();
    return results;
  };
  return zip(operands);
}
