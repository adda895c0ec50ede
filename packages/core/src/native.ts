import { CONSTRUCTORS, TYPED_DTYPES } from './dtypes.js';
import { fail, raise } from './errors.js';
import { integer } from './options.js';

// Loaded here first, so that a failure says what to do about it.
try {
  require('@deckle/bindings');
} catch (error) {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : (error as Error);
  fail(
    'UNSUPPORTED',
    `deckle has no addon that loads on ${process.platform}-${process.arch} (${cause.message.split('\n')[0]}). ` +
      'To build one, install Rust from https://rustup.rs, run "npm pack" in a clone of deckle, and install that tarball.',
  );
}

import native = require('@deckle/bindings');

const BY_CODE = TYPED_DTYPES.map((dtype) => CONSTRUCTORS[dtype]);

native.connect((dtype, length) => new BY_CODE[dtype](length), raise);

/** The addon, ready to call. Its arguments are trusted: check the user's before passing them on. */
export { native };

/** @internal */
export const MAX_THREADS = 1024;

const configured = process.env.DECKLE_THREADS?.trim();
if (configured) {
  const count = /^\d+$/.test(configured) ? Number(configured) : configured;
  native.setDefaultThreads(integer(count, 'DECKLE_THREADS', 1, MAX_THREADS));
}
