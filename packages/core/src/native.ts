import { CONSTRUCTORS, TYPED_DTYPES } from './dtypes.js';
import { raise } from './errors.js';
import { integer } from './options.js';

import native = require('../../bindings/loader.js');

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
