// Whatever deckle writes as text, it reads back.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { Column, filter, maskEqual, sort, toRecords } from 'deckle';
import { read, write } from 'deckle/io';
import { sort as sortLater } from 'deckle/promises';
import { draws, folder, plain, streamOf } from './scratch.js';

const PIECES = [
  ...[',', ';', '|', '\t', ' ', ', ', '"', "'", '\\', '\n', '\r', '\r\n', '#', '# ', ':', '.', '=', '[', '{'],
  ...[
    'a',
    'b',
    'word',
    'é',
    '😀',
    '\u00a0',
    '\ufeff',
    '\0',
    'NA',
    'sep=;',
    '%PDF-',
    'Total',
    '1',
    '25',
    '2023',
  ],
];

/** A table whose cells share a pattern, as those that mislead a guess do, or else are anything. */
function drawTable(draw) {
  const piece = () => PIECES[draw(PIECES.length)];
  const anything = () => Array.from({ length: draw(4) }, piece).join('');
  const word = () => ['a', 'b', 'name', '1', '25', '2023'][draw(6)];
  const rival = ',;|\t '[draw(5)];
  const patterned = () => Array.from({ length: draw(8) ? 2 : 1 }, word).join(rival);
  const pick = () => [anything, word, patterned][draw(3)];
  const names = [...new Set(Array.from({ length: draw(2) ? 1 : 1 + draw(4) }, pick()))];
  const [length, nulls] = [draw(6), [0, 0, 2, 8][draw(4)]];
  const column = (cell) => Array.from({ length }, () => (draw(10) < nulls ? null : cell()));
  return { names, columns: Object.fromEntries(names.map((name) => [name, column(pick())])) };
}

const TRIALS = 1200 * Number(process.env.DECKLE_FUZZ ?? 1);

for (const [name, options] of [
  ['a.csv', {}],
  ['a.tsv', {}],
  ['semicolons.csv', { delimiter: ';' }],
  ['a.json', {}],
  ['a.ndjson', {}],
]) {
  test(`random tables of text come back from ${name} with the same names, rows and text`, async (t) => {
    const [draw, path] = [draws(Number(process.env.DECKLE_FUZZ_SEED ?? 4)), folder(t)(name)];
    const isJson = name.endsWith('json');
    for (let trial = 0; trial < TRIALS; trial++) {
      const { names, columns } = drawTable(draw);
      // JSON cannot hold the names of an empty table.
      if (isJson && columns[names[0]].length === 0) continue;
      const chunks = [];
      const stream = {
        write: (chunk, done) => done(void chunks.push(Buffer.from(chunk))),
        once() {},
        off() {},
      };
      const format = name.split('.')[1];
      if (trial % 20 === 0) await write(path, columns, { ...options, columns: names });
      else await write(stream, columns, { ...options, columns: names, format });
      const bytes = trial % 20 === 0 ? readFileSync(path) : Buffer.concat(chunks);
      const given = { format, types: isJson ? undefined : 'string', onWarning() {} };
      const found = await read(trial % 20 === 0 ? path : streamOf(bytes), given).then(plain, String);
      t.deepEqual(found, columns, JSON.stringify(`${bytes}`));
    }
  });
}

for (const name of ['a.csv', 'a.tsv', 'a.json', 'a.ndjson']) {
  test(`numbers, and a long table of cells full of delimiters, come back from ${name}`, async (t) => {
    const [draw, path] = [draws(9), folder(t)(name)];
    const cell = () => Array.from({ length: draw(5) }, () => PIECES[draw(PIECES.length)]).join('');
    const cells = Array.from({ length: 100_000 }, () => (draw(9) ? cell() : null));
    await write(path, { cells });
    const found = await read(path, { types: 'string', onWarning() {} });
    t.true(JSON.stringify(found.cells) === JSON.stringify(cells));
    const x = Array.from({ length: 1000 }, () => (draw(9) ? (draw(2e9) - 1e9) / 10 ** draw(30) : null));
    await write(path, { x });
    t.deepEqual(plain(await read(path)), { x });
  });
}

test('a row of nulls and a row of an empty string stay apart', async (t) => {
  const path = folder(t)('a.csv');
  const table = { s: ['x', null, ''], n: [1, null, null] };
  await write(path, table);
  t.is(readFileSync(path, 'utf8'), 's,n\nx,1\n"",\n"",\r\n');
  t.deepEqual(plain(await read(path)), table);
});

test('columns keep their order, which an object loses for names such as 2023', async (t) => {
  const at = folder(t, { 'a.csv': 'country,2023,note,2022\nPE,1,x,2\nNO,3,y,4\n' });
  const headerOf = async (table) => {
    await write(at('out.csv'), table);
    return readFileSync(at('out.csv'), 'utf8').split('\n')[0];
  };
  const table = await read(at('a.csv'));
  await write(at('a.parquet'), table);
  const { note: _, ...rest } = table;
  const derived = [filter(table, [true, false]), maskEqual(table, { note: 'x' }), await sortLater(table)];
  for (const same of [table, await read(at('a.parquet')), ...derived])
    t.is(await headerOf(same), 'country,2023,note,2022');
  t.is(await headerOf({ ...rest, extra: Column.from([0, 0]) }), 'country,2023,2022,extra');
  t.is(toRecords(sort(table))[0].country, 'NO');
});
