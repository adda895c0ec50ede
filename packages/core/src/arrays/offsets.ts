import { fail } from '../errors.js';
import type { Layout } from '../layouts/layout.js';
import { checkAttached } from '../memory.js';
import { native } from '../native.js';

/** Fewer offsets are checked in about a microsecond. */
const DEFERRED_FROM = 1 << 13;

let deferred: (() => void)[] | undefined;

/** Reads something without checking its long offsets, and gives the checks that are still due. */
export function deferringChecks<T>(read: () => T): [T, (() => void)[]] {
  const [outer, checks] = [deferred, []];
  deferred = checks;
  try {
    return [read(), checks];
  } finally {
    deferred = outer;
  }
}

/** Whether the offsets of a range of items rise and stay inside what they bound, at every level. */
export function hasSoundOffsets(layout: Layout, start: number, end: number): boolean {
  if (layout.kind === 'fields') return layout.fields.every((field) => hasSoundOffsets(field, start, end));
  if (layout.kind === 'rows') return hasSoundOffsets(layout.items, start * layout.size, end * layout.size);
  if (layout.kind !== 'strings' && layout.kind !== 'lists') return true;
  const { offsets } = layout;
  for (let at = start; at < end; at++) if (offsets[at] > offsets[at + 1]) return false;
  const limit = (layout.kind === 'lists' ? layout.items : layout.bytes).length;
  if (!(offsets[start] >= 0 && offsets[end] <= limit)) return false;
  return layout.kind === 'strings' || hasSoundOffsets(layout.items, offsets[start], offsets[end]);
}

/** Refuses offsets that fall or pass `limit`. Users hold them too, so this runs whenever they are read. */
export function checkOffsets(offsets: Int32Array, limit: number, name: string): void {
  checkAttached(offsets, name);
  if (offsets.length === 0)
    fail('SHAPE', `${name} is empty; there must be one more offset than there are lists`);
  if (deferred && offsets.length >= DEFERRED_FROM) deferred.push(() => checkRising(offsets, limit, name));
  else checkRising(offsets, limit, name);
}

function checkRising(offsets: Int32Array, limit: number, name: string): void {
  const at = native.firstOffsetFault(offsets, limit);
  if (at < 0) return;
  const expected =
    offsets[at] > limit
      ? `at most ${limit}, the number of values`
      : `at least ${at > 0 ? offsets[at - 1] : 0}`;
  fail('RANGE', `${name}[${at}] is ${offsets[at]}, but must be ${expected}`);
}

/** Refuses a buffer that was transferred or resized since its container was made. */
export function checkLength(array: Parameters<typeof checkAttached>[0], length: number, name: string): void {
  if (array.length === length) return;
  checkAttached(array, name);
  fail('SHAPE', `${name} was resized from ${length} to ${array.length} items`);
}
