import { isUtf8 } from 'node:buffer';
import { fail } from '../errors.js';
import type { Strings } from './layout.js';

/** Refuses strings that are not UTF-8. */
export function checkText({ bytes, offsets, length }: Strings): void {
  if (!isUtf8(bytes.subarray(offsets[0], offsets[length])))
    fail('RANGE', 'a string holds a lone surrogate, which files and Arrow cannot hold');
}
