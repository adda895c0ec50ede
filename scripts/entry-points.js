import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { coreEntries } from './bundle.js';

const BINDINGS = 'packages/bindings';

/**
 * Writes the table that `loader.js` picks an addon from, given where each platform's is. A bundler follows only
 * a literal `require`, and passes over one in a `try` whose file is absent.
 * @type {(folder: string, places: [platform: string, specifier: string][]) => void}
 */
export function writeAddonTable(folder, places) {
  const entry = ([platform, specifier]) =>
    `  '${platform}'() {\n    try {\n      return { addon: require('${specifier}') };\n    } catch (error) {\n      return { error };\n    }\n  },\n`;
  writeFileSync(`${folder}/addons.js`, `module.exports = {\n${places.map(entry).join('')}};\n`);
}

/** @type {(file: string) => string | undefined} The platform that an addon's file is named after. */
export function platformOf(file) {
  return /\bdeckle\.([\w-]+)\.node$/.exec(file)?.[1];
}

/** Writes that table for the addons that lie beside the loader. */
export function writeLocalAddonTable() {
  const addons = readdirSync(BINDINGS).filter(platformOf);
  writeAddonTable(
    BINDINGS,
    addons.map((file) => [platformOf(file), `./${file}`]),
  );
}

/**
 * Writes the files in `dist/` that the `exports` of package.json name. Both `import` and `require` reach
 * one CommonJS copy of `@deckle/core`, so they give the same classes. They name it by its path, since it is
 * no published package, and in plain statements, which a bundler can follow.
 */
export function writeEntryPoints() {
  const require = createRequire(import.meta.url);
  writeLocalAddonTable();
  mkdirSync('dist', { recursive: true });
  writeFileSync('dist/cli.cjs', "#!/usr/bin/env node\nrequire('../packages/cli/dist/main.js');\n", {
    mode: 0o755,
  });
  for (const [subpath, files] of Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)) {
    if (!files.import) continue;
    const source = `../${coreEntries()[subpath]}`;
    const names = Object.keys(require(source)).sort().join(', ');
    const stem = files.import.replace(/\.mjs$/, '');
    // apache-arrow has a copy for each loader, so `toArrow` must know which the program uses.
    const note = (/** @type {string} */ owner, /** @type {string} */ loader) =>
      subpath === './arrow' ? `${owner}toArrow[Symbol.for('deckle.noteLoader')]('${loader}');\n` : '';
    writeFileSync(
      `${stem}.cjs`,
      `module.exports = require('${source}');\n${note('module.exports.', 'require')}`,
    );
    writeFileSync(
      `${stem}.mjs`,
      `import core from '${source}';\n\nexport const { ${names} } = core;\n${note('', 'import')}`,
    );
    for (const types of ['d.cts', 'd.mts']) writeFileSync(`${stem}.${types}`, `export * from '${source}';\n`);
  }
}
