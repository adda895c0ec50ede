import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const DIST = 'packages/core/dist';
const IMPORT = /\brequire(\.resolve)?\(["'](\.[^"']+)["']\)/g;
const DOC_COMMENT = /^\s*\/\*\*[\s\S]*?\*\/\n/gm;

/** Runs each module when it is first needed. Like `require`, it hands out unfinished exports within a cycle. */
const LOADER = `const loaded = new Map();
function load(name) {
  if (!loaded.has(name)) {
    const run = MAIN[name] ?? require('./' + name.split('/')[0] + '.bundle.js')[name];
    loaded.set(name, {});
    run(loaded.get(name), load);
  }
  return loaded.get(name);
}
module.exports = load;
`;

/** One character past ASCII would make V8 hold, and scan, the whole file at two bytes a character. */
function ascii(/** @type {string} */ source) {
  return source.replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A compiled module as a method that fills its exports, and the modules that it imports. */
function wrap(/** @type {string} */ name) {
  const imports = [];
  const source = readFileSync(`${DIST}/${name}`, 'utf8').replace(IMPORT, (_, resolves, path) => {
    const target = posix.join(posix.dirname(name), path);
    if (resolves) return `require.resolve('./${target}')`;
    imports.push(target);
    return `$load('${target}')`;
  });
  // The brackets make V8 compile the function as it first reads it, rather than read it twice.
  return {
    imports,
    method: `'${name}': (function (exports, $load) {\n${ascii(source.replace(DOC_COMMENT, ''))}}),\n`,
  };
}

/**
 * Joins the compiled modules of `@deckle/core`, since opening a hundred files would take most of the time
 * to import it: one file for what `deckle` itself needs, and one for each other folder. Each module becomes
 * a stub that asks for its exports. A general bundler would rename classes, whose names show in messages.
 */
export function bundleCore() {
  const names = readdirSync(DIST, { recursive: true }).map((name) => name.replaceAll('\\', '/'));
  const modules = new Map(
    names
      .filter((name) => name.endsWith('.js'))
      .sort()
      .map((name) => [name, wrap(name)]),
  );
  const main = new Set(['index.js']);
  for (const name of main) for (const target of modules.get(name).imports) main.add(target);

  const bundles = new Map();
  for (const [name, { method }] of modules) {
    const bundle = main.has(name) ? 'main' : name.split('/')[0];
    bundles.set(bundle, (bundles.get(bundle) ?? '') + method);
    const loader = posix.relative(posix.dirname(name), 'main.bundle.js');
    writeFileSync(`${DIST}/${name}`, `module.exports = require('./${loader}')('${name}');\n`);
  }
  for (const [bundle, methods] of bundles) {
    const text =
      bundle === 'main' ? `const MAIN = {\n${methods}};\n${LOADER}` : `module.exports = {\n${methods}};\n`;
    writeFileSync(`${DIST}/${bundle}.bundle.js`, text);
  }
}
