import { CONSTRUCTORS, TYPED_DTYPES } from './dtypes.js';
import { type ErrorCode, fail } from './errors.js';

function load(): typeof import('@deckle/bindings') {
  try {
    return require('@deckle/bindings');
  } catch (error) {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : (error as Error);
    return fail(
      'UNSUPPORTED',
      `deckle has no addon that loads on ${process.platform}-${process.arch} (${cause.message.split('\n')[0]}). ` +
        'To build one, install Rust from https://rustup.rs, run "npm pack" in a clone of deckle, and install that tarball.',
    );
  }
}

const native = load();

const BY_CODE = TYPED_DTYPES.map((dtype) => CONSTRUCTORS[dtype]);

native.connect(
  (dtype, length) => new BY_CODE[dtype](length),
  (code, message) => fail(code as ErrorCode, message),
);

/** The addon, ready to call. Its arguments are trusted: check the user's before passing them on. */
export { native };
