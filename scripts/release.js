// Lays out a release: a main package with no addon, and a package for each addon in packages/bindings.
// It publishes nothing.
//
//   npm run release -- FOLDER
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
import { NapiCli } from '@napi-rs/cli';

const root = resolve(import.meta.dirname, '..');
if (!process.argv[2] || existsSync(process.argv[2])) {
  console.error('Usage: npm run release -- FOLDER, which must not exist yet');
  process.exit(2);
}
const folder = resolve(process.argv[2]);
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
for (const platform of readdirSync(join(folder, 'platforms'))) {
  const target = join(folder, 'platforms', platform);
  const { name, version, main: addon } = readManifest(target);
  const built = join(main, 'node_modules/@deckle/bindings', addon);
  if (existsSync(built)) {
    renameSync(built, join(target, addon));
    copyFileSync(join(root, 'LICENSE'), join(target, 'LICENSE'));
    optionalDependencies[name] = version;
    console.log(target);
  } else rmSync(target, { recursive: true });
}

// Platform packages are named only here: unpublished ones in the committed manifest would break `npm ci`.
const { scripts, workspaces, devDependencies, ava, ...manifest } = readManifest(main);
writeFileSync(
  join(main, 'package.json'),
  `${JSON.stringify({ ...manifest, optionalDependencies }, null, 2)}\n`,
);
console.log(main);
