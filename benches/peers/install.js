// Peers install on demand into benches/.peers, each by a command of its own so that one failure
// loses one peer. Delete that folder to install them afresh.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const HOME = fileURLToPath(new URL('../.peers', import.meta.url));
const pythonOf = (/** @type {string} */ venv) =>
  join(HOME, venv, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
export const PYTHON = pythonOf('venv');
/** ODL 0.8 needs a NumPy before 2.2, which the other peers should not be held to. */
export const ODL_PYTHON = pythonOf('odl');

// Polars' binaries ask for Node 22, so on Node 20 npm skips them unless they are named.
const ABI = { linux: '-gnu', win32: '-msvc' }[process.platform] ?? '';
const POLARS_BINARY = `nodejs-polars-${process.platform}-${process.arch}${ABI}`;

/** @typedef {{ version: () => string, install: () => void }} Source `version` throws if it is absent. */

/** @type {Record<string, Source>} */
const SOURCES = {
  DuckDB: fromNpm('@duckdb/node-api', ['@duckdb/node-api@1.5.6-r.1']),
  Polars: fromNpm('nodejs-polars', ['nodejs-polars@0.25.2', `${POLARS_BINARY}@0.25.2`]),
  NumPy: fromPyPI('numpy'),
  numpy_indexed: fromPyPI('numpy_indexed'),
  Awkward: fromPyPI('awkward'),
  numexpr: fromPyPI('numexpr'),
  SciPy: fromPyPI('scipy'),
  ODL: fromPyPI('odl', 'odl==0.8.3', 'odl'),
};

/**
 * Installs a peer if need be, and gives its version, or null if it cannot be had.
 * A peer with no source is plain JavaScript.
 * @param {string} name
 * @returns {string | null}
 */
export function ensurePeer(name) {
  const source = SOURCES[name];
  if (!source) return `(V8 ${Number.parseFloat(process.versions.v8)})`;
  try {
    return source.version();
  } catch {
    console.error(`Installing ${name} under ${HOME}`);
  }
  try {
    source.install();
    return source.version();
  } catch (error) {
    console.error(`${name} is missing: ${error.message}`);
    return null;
  }
}

/**
 * Loads an installed npm peer, or one of its dependencies.
 * @param {string} name
 * @param {string} [specifier]
 */
export function requirePeer(name, specifier = name) {
  return createRequire(join(HOME, name, 'package.json'))(specifier);
}

/** @type {(name: string, packages: string[]) => Source} */
function fromNpm(name, packages) {
  const prefix = join(HOME, name);
  return {
    version() {
      const path = join(prefix, 'node_modules', name);
      // Loading it, out of process, proves that its binary is there too.
      const script = `require(process.argv[1]), require(process.argv[1] + '/package.json').version`;
      return execute(process.execPath, ['-p', script, path]);
    },
    install: () => execute('npm', ['install', '--prefix', prefix, '--no-package-lock', ...packages]),
  };
}

/** @type {(name: string, requirement?: string, venv?: string) => Source} */
function fromPyPI(name, requirement = name, venv = 'venv') {
  const python = pythonOf(venv);
  return {
    version: () => execute(python, ['-c', `import importlib.metadata as m; print(m.version('${name}'))`]),
    install() {
      if (!existsSync(python)) execute('python3', ['-m', 'venv', join(HOME, venv)]);
      execute(python, ['-m', 'pip', 'install', 'numpy', requirement]);
    },
  };
}

/** @type {(command: string, args: string[]) => string} */
function execute(command, args) {
  return execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
}
