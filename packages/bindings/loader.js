// Loads the addon for this platform, from an installed package or from inside a bundle.
// A bundle that is an ES module has no `require`. That is left only for Node 21 to 22.2.
const { readFileSync } = process.getBuiltinModule?.('node:fs') ?? require('node:fs');
const { createRequire } = process.getBuiltinModule?.('node:module') ?? require('node:module');
/** @type {Record<string, () => { addon?: object | string, error?: Error & { code?: string } }>} */
const addons = require('./addons.js');

const PLATFORM = `${process.platform}-${process.arch}`;
const BUILD =
  'To build one, install Rust from https://rustup.rs, run "npm pack" in a clone of deckle, and install that tarball.';

/** @type {(message: string, cause?: Error) => never} */
function fail(message, cause) {
  throw Object.assign(new Error(message, cause && { cause }), { code: 'ERR_DECKLE_UNSUPPORTED' });
}

/** @type {() => boolean} */
function isMusl() {
  try {
    return readFileSync('/usr/bin/ldd', 'latin1').includes('musl');
  } catch {
    return false;
  }
}

/** @type {() => string} The file that this code is in. A bundle that is an ES module has no `__filename`. */
function ownFile() {
  if (typeof __filename === 'string') return __filename;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.prepareStackTrace = (_, frames) => frames[0].getFileName();
    Error.stackTraceLimit = 1;
    return new Error().stack;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** @type {(attempt: typeof addons[string]) => ReturnType<typeof attempt>} */
function load(attempt) {
  // In an ES module, esbuild's `require` calls the global one, so that is lent for the moment.
  const lends = typeof __filename !== 'string' && !('require' in globalThis);
  try {
    if (lends) globalThis.require = createRequire(ownFile());
    const outcome = attempt();
    // A bundler that treats the addon as an asset gives its path.
    return typeof outcome.addon === 'string' ? { addon: createRequire(ownFile())(outcome.addon) } : outcome;
  } catch (error) {
    return { error };
  } finally {
    if (lends) delete globalThis.require;
  }
}

/** @type {(error: Error & { code?: string }) => never} */
function explain(error) {
  const [reason] = error.message.split('\n');
  if (error.code === 'MODULE_NOT_FOUND')
    fail(
      `deckle has no addon for ${PLATFORM} where it should be (${reason}). Install deckle on this platform with its optional dependencies, and have a bundler copy .node files. ${BUILD}`,
      error,
    );
  if (error.code === 'ERR_DLOPEN_DISABLED')
    fail(
      'deckle is an addon, and Node has addons disabled. Give --allow-addons with the permission model, and leave out --no-addons.',
      error,
    );
  const glibc = /GLIBC_([\d.]+)' not found/.exec(reason)?.[1];
  const advice = glibc
    ? ` It needs glibc ${glibc}, which is newer than this system's; use the addon of a release, or build on this system.`
    : '';
  fail(`deckle could not load its addon for ${PLATFORM}: ${reason}.${advice}`, error);
}

const names = Object.keys(addons).filter((name) => `${name}-`.startsWith(`${PLATFORM}-`));
if (names.length === 0)
  fail(
    `deckle has no addon for ${PLATFORM}; this copy has ${Object.keys(addons).join(', ') || 'none'}. ${BUILD}`,
  );
const name = names.length > 1 ? `${PLATFORM}-${isMusl() ? 'musl' : 'gnu'}` : names[0];
const { addon, error } = load(addons[name]);
module.exports = addon ?? explain(error);
