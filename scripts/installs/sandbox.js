// A folder outside the checkout, the environment of a user's shell, and the tools that the checks use.
import { ok } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

const TOOLS = [
  'verdaccio@6.8.0',
  'publint@0.3',
  '@arethetypeswrong/cli@0.18',
  'typescript@5.4',
  'esbuild@0.28.2',
  '@vercel/nft@1.11.23',
  'pnpm@10.34.10',
  'yarn@1.22.22',
  'bun@1.5.0',
  'deno@2.9.6',
];
export const QUIET = ['--no-audit', '--no-fund', '--loglevel=error'];

export const root = resolve(import.meta.dirname, '../..');
export const work = mkdtempSync(join(tmpdir(), 'deckle-installs-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

/** The environment of a user's shell: `npm run` adds settings that belong to this checkout. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|omit_lockfile))/i.test(name),
  ),
);
const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(root));
export const withRust = { ...userEnv, PATH: folders.join(delimiter) };
export const withoutRust = {
  ...userEnv,
  PATH: folders.filter((folder) => !existsSync(join(folder, 'cargo'))).join(delimiter),
};
ok(spawnSync('cargo', ['--version'], { env: withoutRust }).error, 'cargo is still on the PATH');

/** @type {(cwd: string, env: object, command: string, ...args: string[]) => string} */
export const run = (cwd, env, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

/** @type {(name: string) => string} A new, empty project. */
export function project(name) {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  return folder;
}

/** @type {(name: string, env: object, ...what: string[]) => string} A new project with something installed by npm. */
export function install(name, env, ...what) {
  const folder = project(name);
  run(folder, env, 'npm', 'install', ...QUIET, ...what);
  return folder;
}

let toolbox;

/** @type {() => string} The folder that the tools are installed in. */
export function tools() {
  if (toolbox) return toolbox;
  toolbox = install('tools', withoutRust, '--ignore-scripts', ...TOOLS);
  // These two put their program in place with a script.
  for (const [name, script] of [
    ['bun', 'install.js'],
    ['deno', 'install.cjs'],
  ])
    run(join(toolbox, 'node_modules', name), withoutRust, process.execPath, script);
  return toolbox;
}

/** @type {(name: string) => string} */
export const tool = (name) => join(tools(), 'node_modules/.bin', name);
