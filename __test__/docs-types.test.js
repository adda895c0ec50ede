import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';

const root = new URL('../', import.meta.url);
const pathOf = (name) => fileURLToPath(new URL(name, root));

test('the examples in docs/typescript.md compile under strict', (t) => {
  const blocks = readFileSync(pathOf('docs/typescript.md'), 'utf8').matchAll(/^```ts\r?\n(.*?)^```/gms);
  const program = Array.from(blocks, ([, code]) => code).join('\n');
  t.not(program, '');

  const project = mkdtempSync(join(tmpdir(), 'deckle-docs-'));
  t.teardown(() => rmSync(project, { recursive: true }));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(pathOf('.'), join(project, 'node_modules/deckle'), 'junction');
  symlinkSync(pathOf('node_modules/@types'), join(project, 'node_modules/@types'), 'junction');
  writeFileSync(join(project, 'page.mts'), program);

  const flags = '--strict --noEmit --module nodenext --target esnext --types node'.split(' ');
  const { status, stdout } = spawnSync(
    process.execPath,
    [pathOf('node_modules/typescript/bin/tsc'), ...flags, 'page.mts'],
    { cwd: project, encoding: 'utf8' },
  );
  t.deepEqual({ status, stdout }, { status: 0, stdout: '' });
});
