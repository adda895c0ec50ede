import test from 'ava';
import { read } from 'deckle/io';
import { shell } from '../cli/run.js';
import { fixture, plain, rejects } from './scratch.js';

const BOOK = fixture('cells.xlsx');

async function sheet(name, options) {
  const warnings = [];
  const table = plain(await read(BOOK, { sheet: name, onWarning: (it) => warnings.push(it), ...options }));
  return { table, warned: warnings.join('\n') };
}

test('text cells stay text, unless numbers spell every one of them exactly', async (t) => {
  const table = { version: ['1.1', '1.10', '12E3'], count: [12, 7, 3], '1.50': [1.5, 2, 2] };
  t.deepEqual(await sheet('texts'), { table, warned: '' });
  t.deepEqual((await sheet('texts', { types: 'number' })).table.version, [1.1, 1.1, 12000]);
  const { gives } = shell(t);
  await gives(`group ${BOOK} --by version`, ['version,count', '1.1,1', '1.10,1', '12E3,1']);
  await gives(`group ${BOOK} --agg n=countDistinct(version)`, ['n', '3']);
});

test('times and durations keep their milliseconds', async (t) => {
  t.deepEqual((await sheet('laps')).table, {
    lap: ['00:01:23.456', '00:01:22.900', '00:01:24'],
    total: ['25:01:23.456', '25:01:22.900', '25:01:24'],
  });
});

test('merged cells and formulas with no saved value bring a warning', async (t) => {
  const [merged, formulas] = [await sheet('merged'), await sheet('formulas')];
  t.deepEqual([merged.table.region, formulas.table.double], [['North', null], [null]]);
  t.regex(merged.warned, /merged cells, such as A2:A3/);
  t.regex(formulas.warned, /no saved value.*B2/);
});

test('labels above the table are skipped, and say nothing of its cells', async (t) => {
  const table = { country: ['NO'], 2022: [1], 2023: [2] };
  const found = await sheet('labels');
  t.deepEqual(found.table, table);
  t.regex(found.warned, /^[^\n]*line 5, below a title[^\n]*$/);
  t.deepEqual(await sheet('labels', { skipRows: 4 }), { table, warned: '' });
});

test('a chart is passed over, and refused by name', async (t) => {
  t.regex((await sheet(undefined)).warned, /reading the sheet 'texts'/);
  await rejects(t, sheet('chart'), 'UNSUPPORTED', /'chart' is a chart/);
});
