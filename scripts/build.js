// Installs and builds whatever is missing or stale. It needs only Node and Rust.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { bundleCommand, bundleCore } from './bundle.js';
import { writeEntryPoints } from './entry-points.js';

const root = resolve(import.meta.dirname, '..');
process.chdir(root);

/** Runs a tool, with its output on stderr so that `npm pack` still prints only the tarball's name. */
function run(/** @type {string} */ command) {
  const PATH = join(root, 'node_modules', '.bin') + delimiter + process.env.PATH;
  const { status } = spawnSync(command, {
    shell: true,
    stdio: ['ignore', 2, 2],
    env: { ...process.env, PATH },
  });
  if (status !== 0) process.exit(status ?? 1);
}

/** When a file, or anything in a folder, last changed; 0 if it is missing. */
function changed(/** @type {string} */ path) {
  if (!existsSync(path)) return 0;
  const inside = statSync(path).isDirectory() ? readdirSync(path, { recursive: true }) : [];
  return Math.max(...['', ...inside].map((name) => statSync(join(path, name)).mtimeMs));
}

function isStale(/** @type {string} */ output, /** @type {string[]} */ inputs) {
  return changed(output) < Math.max(...inputs.map(changed));
}

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const bindings = 'packages/bindings/index.d.ts';
const needsAddon = isStale(bindings, ['.cargo', 'crates', 'Cargo.toml', 'Cargo.lock']);
if (needsAddon && spawnSync('cargo', ['--version']).status !== 0) {
  console.error('deckle needs Rust to build, and found no working cargo: install it from https://rustup.rs');
  process.exit(1);
}
if (
  !Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))
) {
  run('npm ci --ignore-scripts --include=dev --no-audit --no-fund --no-dry-run --loglevel=error');
}
if (needsAddon) {
  run(
    'napi build --release --platform --no-js --cwd packages/bindings --manifest-path ../../crates/napi/Cargo.toml --output-dir .',
  );
}
if (
  isStale('dist', [
    bindings,
    'packages/core/src',
    'packages/cli/src',
    'packages/core/tsconfig.json',
    'package.json',
    'scripts',
  ])
) {
  for (const output of ['dist', 'packages/core/dist', 'packages/cli/dist'])
    rmSync(output, { recursive: true, force: true });
  run('tsc -p packages/core');
  await bundleCore();
  run('tsc -p packages/cli');
  await bundleCommand();
  writeEntryPoints();
}
