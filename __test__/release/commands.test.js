// What a released command printed and wrote stays, unless docs/upgrading.md lists a correction.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { BINARY } from '../cli/run.js';
import { CORRECTIONS } from './corrections.js';
import { LINES } from './lines.js';
import { outcomesOf } from './outcome.js';

const textOf = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const RECORDED = JSON.parse(textOf('../fixtures/released-commands.json'));
const { commands } = JSON.parse(textOf('../surface.json'));

test('every recorded line is still run, and every line has been recorded', (t) => {
  t.deepEqual(Object.keys(RECORDED).sort(), LINES.toSorted());
});

test('each correction changes a recorded outcome, and is listed in docs/upgrading.md', (t) => {
  const page = textOf('../../docs/upgrading.md');
  const isSound = ([line, { listedAs, ...changes }]) =>
    page.includes(`| ${listedAs} |`) &&
    Object.entries(changes).every(([name, value]) => RECORDED[line][name] !== value);
  t.deepEqual(
    Object.entries(CORRECTIONS).filter((correction) => !isSound(correction)),
    [],
  );
});

for (const command of Object.keys(commands)) {
  const lines = LINES.filter((line) => line.startsWith(`${command} `));
  if (lines.length === 0) continue;
  test.serial(`deckle ${command} prints and writes what it did when released`, async (t) => {
    const expected = lines.map((line) => {
      const { listedAs: _, ...changes } = CORRECTIONS[line] ?? {};
      return [line, { ...RECORDED[line], ...changes }];
    });
    t.deepEqual(await outcomesOf(BINARY, lines), Object.fromEntries(expected));
  });
}
