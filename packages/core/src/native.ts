import { CONSTRUCTORS, TYPED_DTYPES } from './dtypes.js';
import { type ErrorCode, fail } from './errors.js';

import native = require('@deckle/bindings');

const BY_CODE = TYPED_DTYPES.map((dtype) => CONSTRUCTORS[dtype]);

native.connect(
  (dtype, length) => new BY_CODE[dtype](length),
  (code, message) => fail(code as ErrorCode, message),
);

/** The addon, ready to call. Its arguments are trusted: check the user's before passing them on. */
export { native };
