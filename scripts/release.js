// Lays out a release: a main package with no addon, and a package for each addon. It publishes nothing.
//
//   npm run release -- FOLDER                  cross-builds the addons for Linux and macOS
//   npm run release -- FOLDER --addons FROM    takes the addons that were built into the folder FROM
//   npm run release -- FOLDER --local          takes this machine's own, which may need a newer glibc
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { NapiCli } from '@napi-rs/cli';
import { checkAddon, LOCAL_GLIBC, RELEASE_GLIBC } from './check-addon.js';
import { CROSS_TARGETS, crossBuild } from './cross-build.js';
import { platformOf, writeAddonTable } from './entry-points.js';

const root = resolve(import.meta.dirname, '..');
const { values, positionals } = parseArgs({
  options: { addons: { type: 'string' }, local: { type: 'boolean' } },
  allowPositionals: true,
});
if (positionals.length !== 1 || existsSync(positionals[0])) {
  console.error(
    'Usage: npm run release -- FOLDER [--addons FROM | --local], where FOLDER does not exist yet',
  );
  process.exit(2);
}
const folder = resolve(positionals[0]);
const from = values.local ? join(root, 'packages/bindings') : values.addons;
const addons = from
  ? readdirSync(from)
      .filter(platformOf)
      .map((name) => resolve(from, name))
  : CROSS_TARGETS.map((target) => crossBuild(target, join(root, 'target/addons')));
if (addons.length === 0) throw new Error(`${from} has no addon`);
for (const addon of addons) console.error(checkAddon(addon, values.local ? LOCAL_GLIBC : RELEASE_GLIBC));

const readManifest = (/** @type {string} */ at) => JSON.parse(readFileSync(join(at, 'package.json'), 'utf8'));
mkdirSync(folder, { recursive: true });

const packing = ['pack', '--ignore-scripts', '--json', '--pack-destination', folder];
const [{ filename }] = JSON.parse(execFileSync('npm', packing, { cwd: root, encoding: 'utf8' }));
execFileSync('tar', ['-xzf', filename], { cwd: folder });
rmSync(join(folder, filename));
const main = join(folder, 'deckle');
renameSync(join(folder, 'package'), main);

// napi writes only inside the package.
const npmDir = join(root, 'packages/bindings/npm');
await new NapiCli().createNpmDirs({ cwd: join(root, 'packages/bindings'), npmDir });
cpSync(npmDir, join(folder, 'platforms'), { recursive: true });
rmSync(npmDir, { recursive: true });
const optionalDependencies = {};
const places = [];
for (const platform of readdirSync(join(folder, 'platforms'))) {
  const target = join(folder, 'platforms', platform);
  const { name, version, main: file } = readManifest(target);
  const built = addons.find((addon) => platformOf(addon) === platform);
  if (built) {
    copyFileSync(built, join(target, file));
    copyFileSync(join(root, 'LICENSE'), join(target, 'LICENSE'));
    optionalDependencies[name] = version;
    places.push([platform, name]);
    console.log(target);
  } else rmSync(target, { recursive: true });
}
const bindings = join(main, 'packages/bindings');
for (const name of readdirSync(bindings).filter(platformOf)) rmSync(join(bindings, name));
writeAddonTable(bindings, places);

// Platform packages are named only here: unpublished ones in the committed manifest would break `npm ci`.
const { scripts, workspaces, devDependencies, ava, ...manifest } = readManifest(main);
writeFileSync(
  join(main, 'package.json'),
  `${JSON.stringify({ ...manifest, optionalDependencies }, null, 2)}\n`,
);
console.log(main);
