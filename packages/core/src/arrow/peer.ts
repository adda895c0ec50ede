import { fail } from '../errors.js';

export type Arrow = typeof import('apache-arrow');

function locate(): string {
  try {
    return require.resolve('apache-arrow');
  } catch {
    return fail('UNSUPPORTED', 'deckle/arrow needs the package apache-arrow; install it with npm');
  }
}

/**
 * The optional peer. It has one copy for `require` and another for `import`, and neither can serialise the
 * other's tables, so this is the first if the program has loaded that, and otherwise the second.
 */
export function loadArrow(): Arrow {
  const path = locate();
  try {
    return require(path in require.cache ? path : path.replace(/\.js$/, '.mjs'));
  } catch {
    // Some loaders cannot require an ES module.
    return require(path);
  }
}
