import { fail } from '../errors.js';

export type Arrow = typeof import('apache-arrow');

type Loader = 'import' | 'require';

/** How the program has loaded `deckle/arrow`. */
const loaders = new Set<Loader>();
/** Whether the program has loaded the import copy. It is looked for only once. */
let isImported: boolean | undefined;

/** Called by each entry point of `deckle/arrow`, since both give the very same functions. */
export function noteLoader(loader: Loader): void {
  loaders.add(loader);
}

function locate(): string {
  try {
    return require.resolve('apache-arrow');
  } catch {
    return fail('UNSUPPORTED', 'deckle/arrow needs the package apache-arrow; install it with npm');
  }
}

/** Node has no list of the ES modules that are loaded, but its debugger names every script at once. */
function hasLoaded(path: string): boolean | undefined {
  try {
    const { Session }: typeof import('node:inspector') = require('node:inspector');
    const { pathToFileURL }: typeof import('node:url') = require('node:url');
    const url = pathToFileURL(path).href;
    const session = new Session();
    let isFound = false;
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => {
      isFound ||= params.url === url;
    });
    session.post('Debugger.enable');
    session.disconnect();
    return isFound;
  } catch {
    // The permission model forbids the debugger, and some builds of Node have none.
    return undefined;
  }
}

/**
 * The optional peer. It has one copy for `require` and another for `import`, and neither can serialise the
 * other's tables. If the program has loaded just one, this is that. Otherwise it is the import copy if
 * `deckle/arrow` was only ever imported.
 */
export function loadArrow(): Arrow {
  const path = locate();
  const modulePath = path.replace(/\.js$/, '.mjs');
  let takesImport = loaders.has('import') && !loaders.has('require');
  if (takesImport === path in require.cache) {
    isImported ??= hasLoaded(modulePath) ?? takesImport;
    takesImport = isImported;
  }
  try {
    return require(takesImport ? modulePath : path);
  } catch {
    // Some loaders cannot require an ES module.
    return require(path);
  }
}
