// Peers install on demand into benches/.peers, each by a command of its own so that one failure
// loses one peer. Delete that folder to install them afresh.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const HOME = fileURLToPath(new URL('../.peers', import.meta.url));
const pythonOf = (/** @type {string} */ venv) =>
  join(HOME, venv, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
export const PYTHON = pythonOf('venv');
/** ODL 0.8 needs a NumPy before 2.2, which the other peers should not be held to. */
export const ODL_PYTHON = pythonOf('odl');

/** Some machines set these two for old builds of OpenBLAS, and they hold a current one to slower kernels. */
export const PEER_ENV = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

/** @typedef {{ version: () => string, install: () => void }} Source `version` throws if it is absent. */

/** @type {Record<string, Source>} */
const SOURCES = {
  DuckDB: fromPyPI('duckdb', ['duckdb~=2.0.0', 'pyarrow']),
  Polars: fromPyPI('polars', ['polars~=2.2.0', 'pyarrow']),
  NumPy: fromPyPI('numpy'),
  numpy_indexed: fromPyPI('numpy_indexed'),
  Awkward: fromPyPI('awkward'),
  numexpr: fromPyPI('numexpr'),
  SciPy: fromPyPI('scipy'),
  ODL: fromPyPI('odl', ['odl==0.8.3'], 'odl'),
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

/** @type {(name: string, requirements?: string[], venv?: string) => Source} */
function fromPyPI(name, requirements = [name], venv = 'venv') {
  const python = pythonOf(venv);
  return {
    version: () => execute(python, ['-c', `import importlib.metadata as m; print(m.version('${name}'))`]),
    install() {
      if (!existsSync(python)) execute('python3', ['-m', 'venv', join(HOME, venv)]);
      execute(python, ['-m', 'pip', 'install', 'numpy', ...requirements]);
    },
  };
}

/** @type {(command: string, args: string[]) => string} */
function execute(command, args) {
  return execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
}
