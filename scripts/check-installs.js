// Proves each way of installing and deploying deckle, in a folder outside the checkout, by using what was installed.
//
//   npm run test:installs -- [addon] [tarball] [release] [git]
import { deepStrictEqual, match, strictEqual } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkAddon, LOCAL_GLIBC } from './check-addon.js';
import { platformOf } from './entry-points.js';
import { add, MANAGERS, publish, startRegistry } from './installs/registry.js';
import { install, root, run, tool, withoutRust, withRust, work } from './installs/sandbox.js';
import { useBundled, useOnBunAndDeno, useOnNode, useTraced, useTypes } from './installs/uses.js';

/** @type {(name: string, registry: string, spec: string) => Promise<Record<string, string>>} Gives each manager's project. */
async function installEveryWay(name, registry, spec) {
  const folders = {};
  for (const manager of Object.keys(MANAGERS)) {
    folders[manager] = add(`${name}-${manager}`, manager, registry, spec);
    useOnNode(folders[manager]);
    console.log(`${manager} installs the ${name}.`);
  }
  useTypes(folders.npm);
  useOnBunAndDeno(folders.npm);
  useBundled(folders.npm);
  // pnpm's folders are links, which a tracer must follow.
  for (const folder of [folders.npm, folders.pnpm]) await useTraced(folder);
  console.log(`The ${name} runs on Bun and Deno, bundled, and traced.`);
  return folders;
}

const CHECKS = {
  addon() {
    const bindings = join(root, 'packages/bindings');
    for (const name of readdirSync(bindings).filter(platformOf))
      console.log(checkAddon(join(bindings, name), LOCAL_GLIBC));
  },

  async tarball() {
    const [{ filename }] = JSON.parse(
      run(root, withRust, 'npm', 'pack', '--json', '--pack-destination', work),
    );
    const tarball = join(work, filename);
    await installEveryWay('tarball', await startRegistry('tarball'), tarball);
    execFileSync(tool('tsc'), ['-p', join(root, '__test__/types')], { stdio: 'inherit' });
    console.log(run(work, withoutRust, tool('publint'), 'run', '--strict', tarball));
    execFileSync(tool('attw'), [tarball, '--format', 'table-flipped', '--no-color'], { stdio: 'inherit' });
  },

  async release() {
    const packages = run(
      root,
      withRust,
      process.execPath,
      'scripts/release.js',
      join(work, 'staged'),
      '--local',
    );
    const registry = await startRegistry('release');
    for (const folder of packages.trim().split('\n')) publish(registry, folder);
    const { npm } = await installEveryWay('release', registry, 'deckle');
    const main = join(npm, 'node_modules/deckle');
    strictEqual(JSON.parse(readFileSync(join(main, 'package.json'), 'utf8')).scripts, undefined);
    deepStrictEqual(readdirSync(main, { recursive: true }).filter(platformOf), []);

    const bare = add('no-addon', 'npm', registry, '--omit=optional', 'deckle');
    match(
      spawnSync(process.execPath, ['--eval', "require('deckle')"], { cwd: bare, encoding: 'utf8' }).stderr,
      /no addon.*optional dependencies.*install Rust/,
    );
  },

  git() {
    const commit = run(root, withRust, 'git', 'rev-parse', 'HEAD').trim();
    const folder = install('git', withRust, `git+${pathToFileURL(root)}#${commit}`);
    useOnNode(folder);
    useTypes(folder);
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS)) {
  await CHECKS[name]();
  console.log(`The ${name} check passes.`);
}
