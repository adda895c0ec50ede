// The options that say how a file was saved, and the errors that name them.
import test from 'ava';
import { toArray } from 'deckle';
import { read, readBatches, write } from 'deckle/io';
import { shell } from '../cli/run.js';
import { draws, dtypes, folder, gathered, plain, rejects, streamOf } from './scratch.js';

const quiet = { onWarning() {} };
const parse = async (text, options) => plain(await read(streamOf(text), { ...quiet, ...options }));

test('nullValues holds in every column, in place of the usual marks', async (t) => {
  const text = 'n,s,m\n-999,NA,1\n2,"?",NA\n,x,3\n';
  t.deepEqual(await parse(text, { nullValues: ['-999', '?'] }), {
    n: [null, 2, null],
    s: ['NA', null, 'x'],
    m: ['1', 'NA', '3'],
  });
  t.deepEqual((await parse(text, { nullValues: 'NA', types: 'string' })).s, [null, '?', 'x']);
  t.deepEqual((await parse(text, { nullValues: [] })).m, ['1', 'NA', '3']);
  await rejects(
    t,
    parse(text, { nullValues: [], types: { m: 'number' } }),
    'PARSE',
    /line 3.*'NA'.*`nullValues`/,
  );
  await rejects(t, parse('d\n2024-01-01\n-\n', { types: 'date' }), 'PARSE', /'-'.*`nullValues`/);
  const json = await read(streamOf('[{"n":1,"s":"?"},{"n":"?","s":"x"}]'), { nullValues: ['?'] });
  t.deepEqual([plain(json), dtypes(json)], [{ n: [1, null], s: [null, 'x'] }, ['float64', 'string']]);
});

test('quote names another quote, or none', async (t) => {
  const text = "a,b\n'x,\"y',''\n'it''s',z\n";
  t.deepEqual(await parse(text, { quote: "'" }), { a: ['x,"y', "it's"], b: ['', 'z'] });
  await rejects(t, parse(text.replace('"', '')), 'PARSE', /line 2.*`quote` as "'"/);
  t.deepEqual(await parse('a,b\n"x,1\n"y"z,2\n', { quote: false }), { a: ['"x', '"y"z'], b: [1, 2] });
  for (const row of ['"x,1', '"y"z,2']) await rejects(t, parse(`a,b\n${row}\n`), 'PARSE', /`quote` as false/);
});

test('escape makes the next special character part of a cell', async (t) => {
  const rows = ['1,"Al \\"Ace\\" Roe"', '2,a\\,b', '3,"5\\""'];
  t.deepEqual((await parse(`n,s\n${rows.join('\n')}\n4,"C:\\temp\\\\"\n5,"a""b"`, { escape: '\\' })).s, [
    'Al "Ace" Roe',
    'a,b',
    '5"',
    'C:\\temp\\',
    'a"b',
  ]);
  for (const row of rows) await rejects(t, parse(`n,s\n0,x\n${row}\n`), 'PARSE', /line 3.*`escape`/);
});

test('comment skips lines anywhere, but not inside quotes', async (t) => {
  const text = '// it\'s "open\na,b\n//1,2\n"x\n//y",3\nz//,4\n// end';
  t.deepEqual(await parse(text, { comment: '//' }), { a: ['x\n//y', 'z//'], b: [3, 4] });
  await rejects(t, parse('a,b\n1,2\n# paused\n3,4\n'), 'PARSE', /line 3.*`comment`/);
});

test("the delimiter 'whitespace' reads columns that are lined up", async (t) => {
  const text = '  name    n\n  Al\t 1  \n\n"B o"   22\r\n';
  t.deepEqual(await parse(text, { delimiter: 'whitespace' }), { name: ['Al', 'B o'], n: [1, 22] });
  await rejects(t, parse(text), 'PARSE', /`delimiter` as 'whitespace'/);
  await rejects(t, parse('a  b\n1  2\n', { columns: ['a'] }), 'KEY', /`delimiter` as 'whitespace'/);
  await rejects(t, write(folder(t)('a.csv'), [1], { delimiter: 'whitespace' }), 'RANGE', /only for reading/);
});

test('a header one cell short is read with rowNames, or by itself among spaces', async (t) => {
  const table = { '': ['r1', 'r2'], a: [1, 3], b: ['x', 'y'] };
  const text = '"a","b"\n"r1",1,"x"\n"r2",3,"y"\n';
  await rejects(t, parse(text), 'PARSE', /line 2: expected 2 cells.*`rowNames`/);
  t.deepEqual(await parse(text, { rowNames: true }), table);
  await rejects(t, parse(text.replaceAll(',', ' ')), 'PARSE', /'whitespace'/);
  t.deepEqual(await parse(text.replaceAll(',', ' '), { delimiter: 'whitespace' }), table);
  t.deepEqual(await parse('"a"\n"r1";"x"\n"r2";"y"\n', { rowNames: true }), { '': table[''], a: table.b });
});

test('random cells survive each syntax, across the boundaries of tasks and batches', async (t) => {
  const draw = draws(12);
  const PARTS = ['a', 'é', '"', "'", '\\', ',', ' ', '\t', '\n', '#', 'some words'];
  const cell = () => `x${Array.from({ length: draw(14) }, () => PARTS[draw(PARTS.length)]).join('')}x`;
  const rows = Array.from({ length: 110_000 }, () => [cell(), cell()]);
  const SYNTAXES = [
    [{ quote: "'" }, (text) => `'${text.replaceAll("'", "''")}'`, ','],
    [{ escape: '\\' }, (text) => `"${text.replace(/["\\]/g, '\\$&')}"`, ','],
    [{ escape: '\\', quote: false }, (text) => text.replace(/[,\n\\]/g, '\\$&'), ','],
    [{ delimiter: 'whitespace' }, (text) => `"${text.replaceAll('"', '""')}"`, ' \t '],
  ];
  for (const [options, spell, gap] of SYNTAXES) {
    const lines = rows.map((row) => `${draw(50) ? '' : '# it\'s, "odd\n'}${row.map(spell).join(gap)}\n`);
    const batches = await gathered(
      readBatches(streamOf(`a${gap}b\n${lines.join('')}`), { ...quiet, ...options, comment: '#' }),
    );
    const found = ['a', 'b'].map((name) => batches.flatMap((batch) => batch[name].toArray()));
    t.true(JSON.stringify(found) === JSON.stringify([0, 1].map((at) => rows.map((row) => row[at]))));
  }
});

test('path says where a JSON document keeps its records', async (t) => {
  const page = '{"data":{"items":[{"city":"Oslo"},{"city":"Lima"}],"a.b":[1,2]},"next":null}';
  const cities = { city: ['Oslo', 'Lima'] };
  t.deepEqual(await parse(page, { path: 'data.items' }), cities);
  t.deepEqual(toArray(await read(streamOf(page), { path: 'data.a.b' })), [1, 2]);
  t.deepEqual(await parse('{"d":{"city":["Oslo","Lima"]}}', { path: 'd' }), cities);
  const pages = '{"d":[{"city":"Oslo"}]}\n{"d":null}\n{"d":[{"city":"Lima"}]}\n';
  t.deepEqual(await parse(pages, { path: 'd' }), cities);
  t.deepEqual(await parse(`{"p":[${pages.trim().split('\n')}]}`, { path: 'p.d' }), cities);
  await rejects(
    t,
    parse(page, { path: 'data.rows' }),
    'KEY',
    /'data.rows'.*'data' has only the keys 'items'/,
  );
  await rejects(t, parse(page, { columns: ['city'] }), 'KEY', /no column 'city'.*`path` as 'data.items'/);
});

test('the last value of a repeated JSON key wins, as in JSON.parse', async (t) => {
  const text = '[{"a":{"x":[1,{"y":2}]},"b":"p","a":{"z":1},"b":"q"},{"b":[1],"a":{"z":2},"b":null}]';
  const records = JSON.parse(text);
  t.deepEqual(await parse(text), { a: records.map(({ a }) => a), b: records.map(({ b }) => b) });
});

test('options that cannot be meant are refused', async (t) => {
  for (const options of [{ quote: '' }, { escape: 'ab' }, { comment: '' }, { quote: ';', delimiter: ';' }])
    await rejects(t, parse('a\n1\n', options), 'RANGE');
  for (const options of [{ quote: true }, { nullValues: [1] }, { path: ['a'] }])
    await rejects(t, parse('a\n1\n', options), 'TYPE');
});

test('each option is a flag, and errors name the flag', async (t) => {
  const { gives, fails } = shell(t);
  const CASES = [
    ['--null-values ?,-', 'a,b\nx,1\ny,?\nz,-\n', /--null-values/],
    ['--quote none', 'a,b\n"x,1\n', /--quote none/],
    ['--escape \\', 'a,b\n"x\\"y",1\n', /--escape '\\'/],
    ['--comment #', 'a,b\nx,1\n#end\n', /--comment '#'/],
    ['--delimiter whitespace', 'a   b\nx   1\n', /--delimiter whitespace/],
    ['--row-names', 'a,b\nr,x,1\n', /--row-names/],
    ['--path data', '{"data":[{"b":1}],"next":null}', /--path data/],
  ];
  for (const [flag, text, advice] of CASES) {
    await gives(`group - --agg s=sum(b) --to csv ${flag}`, ['s', '1'], text);
    await fails('group - --agg s=sum(b)', /path|delimiter/.test(flag) ? 2 : 1, advice, text);
  }
});
