// An addon or a thread that cannot start says why.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { folder } from '../io/scratch.js';

const BINDINGS = new URL('../../packages/bindings/', import.meta.url);
const ADDON = readdirSync(BINDINGS).find((name) => name.includes(`.${process.platform}-${process.arch}`));
const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

/** The code and the message of the error that some code throws in a process of its own. */
function failureOf(code, ...flags) {
  const program = `(async () => ${code})().catch((error) => console.log(error.code, error.message))`;
  return spawnSync(process.execPath, [...flags, '--eval', program], { cwd: BINDINGS, encoding: 'utf8' })
    .stdout;
}

/** The same for a copy of the loader, with other files beside it. */
function failureBeside(t, files) {
  const at = folder(t);
  for (const name of ['loader.js', 'addons.js']) copyFileSync(new URL(name, BINDINGS), at(name));
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content);
  return failureOf(`require(${JSON.stringify(at('loader.js'))})`);
}

const LOAD = "require('../../dist/index.cjs')";

test('addons that Node has disabled name the flag', (t) => {
  for (const flags of [['--no-addons'], [PERMISSION, '--allow-fs-read=*']])
    t.regex(failureOf(LOAD, ...flags), /^ERR_DECKLE_UNSUPPORTED .*--allow-addons/);
});

test('threads that Node forbids name the flag', (t) => {
  const sum = "require('../../dist/promises.cjs').sum([1])";
  t.regex(
    failureOf(sum, PERMISSION, '--allow-fs-read=*', '--allow-addons'),
    /^ERR_DECKLE_UNSUPPORTED .*--allow-worker/,
  );
});

test('an addon that is absent, for another platform or damaged is told as that', (t) => {
  t.regex(failureBeside(t, {}), /^ERR_DECKLE_UNSUPPORTED deckle has no addon .*optional dependencies/);
  const foreign = "module.exports = { 'aix-ppc64'() {} };";
  t.regex(
    failureBeside(t, { 'addons.js': foreign }),
    /^ERR_DECKLE_UNSUPPORTED .*this copy has aix-ppc64.*install Rust/,
  );
  const damaged = failureBeside(t, { [ADDON]: 'x'.repeat(999) });
  t.regex(damaged, /^ERR_DECKLE_UNSUPPORTED deckle could not load its addon/);
  t.notRegex(damaged, /Rust/);
});

(ADDON.endsWith('-gnu.node') ? test : test.skip)('an addon that needs a newer glibc says which', (t) => {
  const bytes = readFileSync(new URL(ADDON, BINDINGS));
  bytes.write('GLIBC_9.17', bytes.indexOf('GLIBC_2.17\0'));
  t.regex(failureBeside(t, { [ADDON]: bytes }), /^ERR_DECKLE_UNSUPPORTED .*needs glibc 9\.17/);
});
