import { readFileSync } from 'node:fs';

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

const ASCII = {
  name: 'ascii',
  generateBundle(_, files) {
    for (const file of Object.values(files)) file.code = ascii(file.code);
  },
};

/**
 * Compiles `@deckle/core` to a file for each entry point, and one for what they share, since opening and
 * linking a hundred modules would take most of the time to import it. Names are kept, for errors and profiles.
 */
export async function bundleCore() {
  const { build } = await import('rolldown');
  const { exports } = JSON.parse(readFileSync(`${CORE}/package.json`, 'utf8'));
  const entries = [
    ...Object.values(exports).map((path) => path.slice('./dist/'.length, -'.js'.length)),
    'promises/worker',
  ];
  await build({
    input: Object.fromEntries(entries.map((name) => [name, `${CORE}/src/${name}.ts`])),
    external: [/^node:/, '@deckle/bindings'],
    platform: 'node',
    plugins: [ASCII],
    output: {
      dir: `${CORE}/dist`,
      format: 'cjs',
      strict: true,
      comments: false,
      keepNames: true,
      chunkFileNames: '[name].js',
      generatedCode: { symbols: false },
      codeSplitting: { groups: [{ name: 'shared', test: (path) => !OTHER_ENTRIES.test(path) }] },
    },
  });
}

/** Compiles the command to one file, for the same reason. */
export async function bundleCommand() {
  const { build } = await import('rolldown');
  await build({
    input: 'packages/cli/src/main.ts',
    external: [/^node:/, /^@deckle\//, 'commander', '../package.json'],
    platform: 'node',
    plugins: [ASCII],
    output: { dir: 'packages/cli/dist', format: 'cjs', strict: true, comments: false, keepNames: true },
  });
}
