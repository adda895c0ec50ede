import { CONSTRUCTORS, TYPED_DTYPES, type TypedArray } from './dtypes.js';
import { raise } from './errors.js';
import { integer } from './options.js';

import native = require('../../bindings/loader.js');

const BY_CODE = TYPED_DTYPES.map((dtype) => CONSTRUCTORS[dtype]);

/** From this many bytes, a buffer that the addon will fill is worth not clearing. */
const UNCLEARED_FROM = 1 << 14;
/** The versions of Node in which `crates/napi/src/recycling.rs` is known to be right. */
const RECYCLING = /^2[024]\./;

function allocate(code: number, length: number, isCleared: boolean, buffer: ArrayBuffer | null): TypedArray {
  const Type = BY_CODE[code];
  if (buffer) return new Type(buffer);
  const bytes = length * Type.BYTES_PER_ELEMENT;
  return isCleared || bytes < UNCLEARED_FROM
    ? new Type(length)
    : new Type(Buffer.allocUnsafeSlow(bytes).buffer as ArrayBuffer);
}

const { node, bun, deno, electron } = process.versions;
native.connect(allocate, raise, RECYCLING.test(node) && !(bun ?? deno ?? electron));

/** The addon, ready to call. Its arguments are trusted: check the user's before passing them on. */
export { native };

/** @internal */
export const MAX_THREADS = 1024;

const configured = process.env.DECKLE_THREADS?.trim();
if (configured) {
  const count = /^\d+$/.test(configured) ? Number(configured) : configured;
  native.setDefaultThreads(integer(count, 'DECKLE_THREADS', 1, MAX_THREADS));
}
