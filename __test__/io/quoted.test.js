// Quoted text is indexed 64 bytes at a time, and must read the same wherever a quote or a line break falls.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { read } from 'deckle/io';
import { query } from 'deckle/query';
import { seeded, times } from '../model/draws.js';
import { folder, plain } from './scratch.js';

const PARTS = ['a', 'São', 'two words', ',', ', x', '"', '""', '\n', '\r\n', 'w'.repeat(70)];
const NAMES = ['a', 'b', 'c'];
const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const asNeeded = (cell) => (/[",\r\n]/.test(cell) ? quoted(cell) : cell);

for (const ending of ['\n', '\r\n']) {
  for (const [style, spell] of Object.entries({ 'only where needed': asNeeded, always: quoted })) {
    test(`cells quoted ${style}, in rows that end with ${JSON.stringify(ending)}`, async (t) => {
      const random = seeded(ending.length + style.length);
      const cell = () => times(1 + random(3), () => PARTS[random(PARTS.length)]).join('');
      const rows = [NAMES, ['x', 'y', 'z'], ...times(30_000, () => times(3, cell))];
      const textOf = (spell, ending) => rows.map((row) => row.map(spell).join(',') + ending).join('');
      const path = folder(t, { 'in.csv': textOf(spell, ending) });
      const options = { delimiter: ',', types: 'string' };

      const columns = plain(await read(path('in.csv'), options));
      const wrong = rows.slice(1).filter((row, at) => NAMES.some((name, i) => columns[name][at] !== row[i]));
      t.deepEqual([columns.a.length, wrong.slice(0, 3)], [rows.length - 1, []]);

      await query(path('in.csv'), options).filter('length(b) > 0').write(path('out.csv'));
      t.true(readFileSync(path('out.csv'), 'utf8') === textOf(asNeeded, '\n'));
    });
  }
}
