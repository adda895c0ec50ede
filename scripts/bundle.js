import { readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';

const CORE = 'packages/core';
/** The folders that `deckle` itself does not need. */
const OTHER_ENTRIES =
  /core[\\/]src[\\/](args|arrow|engine|grid|io|operators|promises|query)[\\/][^\\/]+([\\/][^\\/]+)?$/;

/** One character past ASCII would make V8 hold, and scan, the whole file at two bytes a character. */
function ascii(/** @type {string} */ source) {
  return source.replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A bundle that is an ES module has no `require`. That is left only for Node 21 to 22.2. */
function withoutRequire(/** @type {string} */ source) {
  return source.replace(/\brequire\(("node:[\w/]+")\)/g, '(process.getBuiltinModule?.($1) ?? $&)');
}

const PORTABLE = {
  name: 'portable',
  generateBundle(_, files) {
    for (const file of Object.values(files)) file.code = withoutRequire(ascii(file.code));
  },
};

const OUTPUT = {
  format: 'cjs',
  strict: true,
  comments: false,
  keepNames: true,
  generatedCode: { symbols: false },
};
const LOADER = /bindings\/loader\.js$/;

/** @type {() => Record<string, string>} The file of each entry point of `@deckle/core`, by its subpath. */
export function coreEntries() {
  const { exports } = JSON.parse(readFileSync(`${CORE}/package.json`, 'utf8'));
  return Object.fromEntries(
    Object.entries(exports).map(([subpath, file]) => [subpath, posix.join(CORE, file)]),
  );
}

/** The package is an ES module, and the manifests of these folders' parents are not shipped. */
function markCommonJs(/** @type {string} */ folder) {
  writeFileSync(`${folder}/package.json`, '{ "type": "commonjs" }\n');
}

/** The script of a background thread, which needs no other file but the addon. */
async function workerSource() {
  const { build } = await import('rolldown');
  const loader = {
    name: 'loader',
    resolveId: (id) => (LOADER.test(id) ? resolve('packages/bindings/worker-loader.js') : null),
  };
  const { output } = await build({
    input: `${CORE}/src/promises/worker.ts`,
    // A background thread neither saves an index nor starts threads of its own.
    external: [/^node:/, /\/(build-table|save-index)\.js$/],
    platform: 'node',
    plugins: [loader],
    write: false,
    output: OUTPUT,
  });
  return output[0].code;
}

/**
 * Compiles `@deckle/core` to a file for each entry point, and one for what they share, since opening and
 * linking a hundred modules would take most of the time to import it. Names are kept, for errors and profiles.
 */
export async function bundleCore() {
  const { build } = await import('rolldown');
  const entries = Object.values(coreEntries()).map((file) =>
    file.slice(`${CORE}/dist/`.length, -'.js'.length),
  );
  await build({
    input: Object.fromEntries(entries.map((name) => [name, `${CORE}/src/${name}.ts`])),
    // Only `shared.js` names the loader, and it lies as deep as `native.ts` does.
    external: [/^node:/, LOADER],
    makeAbsoluteExternalsRelative: false,
    platform: 'node',
    plugins: [PORTABLE],
    transform: { define: { WORKER_SOURCE: JSON.stringify(await workerSource()) } },
    output: {
      ...OUTPUT,
      dir: `${CORE}/dist`,
      chunkFileNames: '[name].js',
      dynamicImportInCjs: false,
      codeSplitting: { groups: [{ name: 'shared', test: (path) => !OTHER_ENTRIES.test(path) }] },
    },
  });
  markCommonJs(`${CORE}/dist`);
}

/** Compiles the command to one file, for the same reason. It names the core by its path, as the entry points do. */
export async function bundleCommand() {
  const { build } = await import('rolldown');
  const dir = 'packages/cli/dist';
  const paths = Object.fromEntries(
    Object.entries(coreEntries()).map(([subpath, file]) => [
      `@deckle/core${subpath.slice(1)}`,
      posix.relative(dir, file),
    ]),
  );
  await build({
    input: 'packages/cli/src/main.ts',
    external: [/^node:/, /^@deckle\//, 'commander'],
    platform: 'node',
    plugins: [PORTABLE],
    transform: {
      define: { VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version) },
    },
    output: { ...OUTPUT, dir, paths },
  });
  markCommonJs(dir);
}
