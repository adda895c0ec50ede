import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/**
 * Writes the files in `dist/` that the `exports` of package.json name. Both `import` and `require` reach
 * one CommonJS copy of `@deckle/core`, so they give the same classes.
 */
export function writeEntryPoints() {
  const require = createRequire(import.meta.url);
  mkdirSync('dist', { recursive: true });
  writeFileSync('dist/cli.cjs', "#!/usr/bin/env node\nrequire('@deckle/cli');\n", { mode: 0o755 });
  for (const [subpath, files] of Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)) {
    if (!files.import) continue;
    const source = `@deckle/core${subpath.slice(1)}`;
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
      `import { createRequire } from 'node:module';\n\nexport const { ${names} } = createRequire(import.meta.url)('${source}');\n${note('', 'import')}`,
    );
    for (const types of ['d.cts', 'd.mts']) writeFileSync(`${stem}.${types}`, `export * from '${source}';\n`);
  }
}
