import { fail } from '../errors.js';
import { checkAttached } from '../memory.js';
import { native } from '../native.js';

/** Refuses offsets that fall or pass `limit`. Users hold them too, so this runs whenever they are read. */
export function checkOffsets(offsets: Int32Array, limit: number, name: string): void {
  checkAttached(offsets, name);
  if (offsets.length === 0)
    fail('SHAPE', `${name} is empty; there must be one more offset than there are lists`);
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
