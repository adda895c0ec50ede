// What has been released stays. surface.json lists it: add to that file, and never take from it.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import test from 'ava';

const require = createRequire(import.meta.url);
const { entries, members, commands } = require('./surface.json');
const built = new URL('../packages/core/dist/', import.meta.url);
const declarations = readdirSync(built, { recursive: true })
  .filter((name) => name.endsWith('.d.ts'))
  .map((name) => readFileSync(new URL(name, built), 'utf8'))
  .join('\n');

test('every entry point is listed', (t) => {
  const paths = Object.keys(require('deckle/package.json').exports).filter(
    (path) => path !== './package.json',
  );
  t.deepEqual(paths.map((path) => `deckle${path.slice(1)}`).sort(), Object.keys(entries).sort());
});

for (const [entry, listed] of Object.entries(entries)) {
  const names = listed.split(' ');

  test(`${entry} exports exactly its listed names, the same by import and by require`, async (t) => {
    const [imported, required] = [await import(entry), require(entry)];
    t.deepEqual(Object.keys(imported).sort(), names.toSorted());
    t.deepEqual(
      names.filter((name) => imported[name] === undefined || imported[name] !== required[name]),
      [],
    );
  });

  test(`each export of ${entry} has a doc comment`, (t) => {
    const declared = (name) => new RegExp(`(\\w+) as ${name}\\b`).exec(declarations)?.[1] ?? name;
    const isDocumented = (name) =>
      new RegExp(
        `\\*/\\s*(export )?declare (abstract )?(function|const|class|enum) (${name}|${declared(name)})\\b`,
      ).test(declarations);
    t.deepEqual(
      names.filter((name) => !isDocumented(name)),
      [],
    );
  });
}

for (const [path, listed] of Object.entries(members)) {
  test(`${path} keeps its methods and getters`, (t) => {
    const [entry, name] = path.split(' ');
    const Class = require(entry)[name];
    t.deepEqual(
      listed.split(' ').filter((member) => !(member in Class.prototype || member in Class)),
      [],
    );
  });
}

for (const [command, listed] of Object.entries(commands)) {
  test(`deckle ${command} keeps its flags`, (t) => {
    const bin = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
    const flags = execFileSync(process.execPath, [bin, command, '--help'], { encoding: 'utf8' }).match(
      /(?<=\s)--?[a-z][a-z-]*/g,
    );
    t.deepEqual(
      listed.split(' ').filter((flag) => !flags.includes(flag)),
      [],
    );
  });
}
