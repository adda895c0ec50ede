// Builds the addons of a release on one machine, with zig as the C compiler and for the systems' libraries.
//
//   node scripts/cross-build.js TARGET FOLDER
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseTriple } from '@napi-rs/cli';
import { checkAddon, RELEASE_GLIBC } from './check-addon.js';

const root = resolve(import.meta.dirname, '..');

export const CROSS_TARGETS = [
  'x86_64-unknown-linux-gnu',
  'aarch64-unknown-linux-gnu',
  'x86_64-apple-darwin',
  'aarch64-apple-darwin',
];

/** zig's list of what macOS's C library exports. */
function findLibSystem() {
  const asked = [spawnSync('python3', ['-m', 'ziglang', 'env']), spawnSync('zig', ['env'])];
  const [, quoted] = /lib_dir"?\s*[:=]\s*(".*")/.exec(asked.map(({ stdout }) => stdout).join('\n')) ?? [];
  if (!quoted) throw new Error("cross-building for macOS needs zig's libraries: pip install ziglang");
  return resolve(JSON.parse(quoted), 'libc/darwin/libSystem.tbd');
}

/**
 * How the addon is linked for macOS, with no SDK. zig's linker ignores the list of exports, and so keeps 6 MB of
 * unused code and names.
 * @param {string} libraries A folder to fill.
 */
function macosFlags(libraries) {
  const own = join(import.meta.dirname, 'macos');
  // LLD refuses a list that names a variant of arm64e which is newer than itself.
  const exported = readFileSync(findLibSystem(), 'utf8').replace(/arm64e\.\w+-/g, 'arm64e-');
  mkdirSync(libraries, { recursive: true });
  // Rust names iconv, and a dependency names CoreFoundation, though the addon calls nothing in either.
  for (const name of ['System', 'c', 'm', 'iconv'])
    writeFileSync(join(libraries, `lib${name}.tbd`), exported);
  return [
    `-Clinker=${join(own, 'link.sh')}`,
    '-Clinker-flavor=ld64.lld',
    `-Lnative=${libraries}`,
    `-Lframework=${own}`,
    '-Clink-arg=-dead_strip_dylibs',
  ];
}

/** @type {(target: string, folder: string) => string} Builds one addon into a folder, and gives its path. */
export function crossBuild(target, folder) {
  if (spawnSync('cargo-zigbuild', ['--version']).status !== 0)
    throw new Error(
      'cross-building needs zig and cargo-zigbuild: pip install ziglang cargo-zigbuild, or else release with --local',
    );
  const targetDir = resolve(process.env.CARGO_TARGET_DIR ?? join(root, 'target'), 'cross');
  const versioned = target.endsWith('-linux-gnu') ? `${target}.${RELEASE_GLIBC}` : target;
  const options = ['--release', '--locked', '--package', 'deckle-napi', '--target-dir', targetDir];
  // With musl, Rust links the C library statically unless it is told not to, and then makes no shared library.
  const env = target.endsWith('-musl') ? { RUSTFLAGS: '-Ctarget-feature=-crt-static' } : {};
  const flags = target.endsWith('-darwin') ? macosFlags(join(targetDir, 'macos')) : [];
  execFileSync('cargo-zigbuild', ['rustc', ...options, '--target', versioned, '--', ...flags], {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 2, 2],
  });
  const library = `libdeckle_napi.${target.endsWith('-darwin') ? 'dylib' : 'so'}`;
  const addon = join(folder, `deckle.${parseTriple(target).platformArchABI}.node`);
  mkdirSync(folder, { recursive: true });
  copyFileSync(join(targetDir, target, 'release', library), addon);
  return addon;
}

if (process.argv[1] === import.meta.filename)
  console.log(checkAddon(crossBuild(process.argv[2], process.argv[3]), RELEASE_GLIBC));
