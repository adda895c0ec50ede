// The ways in which an installed deckle is used.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root, run, tool, tools, withoutRust, work } from './sandbox.js';

const SERVED = 'deckle works\n';

/** @type {(folder: string) => void} Runs a program that uses every part of deckle that needs a file, and the command. */
export function useOnNode(folder) {
  cpSync(join(root, 'scripts/consumer'), folder, { recursive: true });
  strictEqual(run(folder, withoutRust, process.execPath, 'app.mjs'), SERVED);
  const command = ['group', 'sales.csv', '--by', 'shop', '--agg', 'total=sum(price)'];
  strictEqual(
    run(folder, withoutRust, join(folder, 'node_modules/.bin/deckle'), ...command),
    'shop,total\neast,3\nwest,6\n',
  );
}

/** @type {(folder: string) => void} Checks the types, and runs the library by `import` and by `require`. */
export function useTypes(folder) {
  const types = [
    '--lib',
    'es2023,esnext.disposable',
    '--types',
    'node',
    '--typeRoots',
    join(root, 'node_modules/@types'),
  ];
  // The compiler that builds deckle, and the oldest that its types are promised to.
  for (const [tsc, module] of [
    [join(root, 'node_modules/.bin/tsc'), 'node20'],
    [tool('tsc'), 'node16'],
  ]) {
    const flags = ['--strict', '--module', module, ...types];
    execFileSync(tsc, [...flags, 'use.mts', 'use.cts'], { cwd: folder, stdio: 'inherit' });
  }
  for (const program of ['use.mjs', 'use.cjs']) run(folder, withoutRust, process.execPath, program);
}

/** @type {(folder: string) => void} */
export function useOnBunAndDeno(folder) {
  const env = { ...withoutRust, DENO_DIR: join(work, 'deno'), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  strictEqual(run(folder, env, tool('bun'), '--no-install', 'app.mjs'), SERVED);
  const leave = ['--allow-ffi', '--allow-read', '--allow-write', '--allow-env', '--allow-sys'];
  strictEqual(run(folder, env, tool('deno'), 'run', ...leave, 'app.mjs'), SERVED);
}

/** @type {(folder: string, file: string) => void} Runs a program from a folder with no packages in or above it. */
function runAlone(folder, file) {
  strictEqual(run(work, withoutRust, process.execPath, join(folder, file)), SERVED);
}

/** @type {(folder: string) => void} Bundles the program with esbuild, in each format and with each loader for the addon. */
export function useBundled(folder) {
  for (const [format, loader, ...more] of [
    ['esm', 'copy'],
    ['esm', 'file', '--minify'],
    [
      'esm',
      'copy',
      "--banner:js=import { createRequire as own } from 'node:module'; const require = own(import.meta.url);",
    ],
    ['cjs', 'copy'],
    ['cjs', 'file'],
  ]) {
    const [out, file] = [mkdtempSync(join(work, 'bundle-')), format === 'esm' ? 'app.mjs' : 'app.cjs'];
    const flags = [
      '--bundle',
      '--platform=node',
      `--format=${format}`,
      `--loader:.node=${loader}`,
      '--log-level=warning',
    ];
    run(folder, withoutRust, tool('esbuild'), 'app.mjs', ...flags, ...more, `--outfile=${join(out, file)}`);
    // A bundle must not depend on where it was made.
    renameSync(out, `${out} moved #1`);
    runAlone(`${out} moved #1`, file);
  }
}

/** @type {(folder: string) => Promise<void>} Copies only the files that `@vercel/nft` finds the program to need. */
export async function useTraced(folder) {
  const { nodeFileTrace } = createRequire(join(tools(), 'package.json'))('@vercel/nft');
  const { fileList } = await nodeFileTrace([join(folder, 'app.mjs')], { base: folder, processCwd: folder });
  const out = mkdtempSync(join(work, 'traced-'));
  for (const file of fileList)
    cpSync(join(folder, file), join(out, file), { verbatimSymlinks: true, recursive: true });
  runAlone(out, 'app.mjs');
}
