import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { DataFile, read, readBatches } from 'deckle/io';
import { draws, dtypes, folder, gathered, plain, rejects, streamOf } from './scratch.js';

const parse = async (content, options) => plain(await read(streamOf(content), options));
const CLEAN = 'id,city,price\n007,Zürich,1234.5\n8,Oslo,\n';
const TABLE = { id: ['007', '8'], city: ['Zürich', 'Oslo'], price: [1234.5, null] };
const utf16 = (text) => Buffer.from(text, 'utf16le');

const SAVED = {
  'a byte-order mark and quoted names': `\ufeff${CLEAN.replace('id,city', '"id","city"')}`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 with no mark': utf16(CLEAN),
  'Windows-1252': Buffer.from(CLEAN, 'latin1'),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'no last line break': CLEAN.trimEnd(),
  tabs: CLEAN.replaceAll(',', '\t'),
  bars: CLEAN.replaceAll(',', '|'),
  'semicolons and a decimal comma': 'id;city;price\n007;Zürich;1.234,5\n8;Oslo;\n',
  'a sep= line': `sep=:\r\n${CLEAN.replaceAll(',', ':')}`,
  'commas between thousands': CLEAN.replace('1234.5', '"1,234.50"'),
  'spaces between thousands': CLEAN.replace('1234.5', '"1\u00a0234,5"'),
  'a title': `Sales, by city\n\n${CLEAN}`,
  'a padded title': `Sales,,\nMarch,,\n,,\n${CLEAN}`,
  'empty rows': CLEAN.replaceAll('\n', '\n,,\n  \n'),
  'spaces round cells': CLEAN.replaceAll(',', ' , ').replace('Oslo', '"Oslo"'),
  'every cell quoted': CLEAN.replace(/[^,\n]+|(?<=,)(?=\n)/g, '"$&"'),
  'a delimiter ending each row': CLEAN.replaceAll('\n', ',\n'),
  NA: CLEAN.replace('Oslo,', 'Oslo,NA'),
  gzip: gzipSync(CLEAN),
};

for (const [name, content] of Object.entries(SAVED)) {
  test(`a file with ${name} reads as a clean one, however its bytes arrive`, async (t) => {
    t.deepEqual(plain(await read(folder(t, { 'a.CSV': content })('a.CSV'))), TABLE);
    t.deepEqual(plain(await read(streamOf(content, 1))), TABLE);
  });
}

test('a column is numeric when every cell is a plain number that a dtype holds', async (t) => {
  const text = [
    'float,wide,long,padded,both,word,phone,address,none',
    '1e3,9007199254740993,12345678901234567890,07,9007199254740993,NA,+4712345678,192.168.100.200,',
    '-.5,7.0,1,7,0.5,US,+4787654321,192.168.100.201,',
  ].join('\n');
  const table = await read(streamOf(text));
  t.deepEqual(dtypes(table), ['float64', 'int64', ...Array(6).fill('string'), 'float64']);
  t.deepEqual(table.wide.toArray(), [9007199254740993n, 7n]);
  t.deepEqual(table.word.toArray(), ['NA', 'US']);
});

test('types and columns choose, in any letter case', async (t) => {
  t.deepEqual(await parse(CLEAN, { columns: ['PRICE', 'id'], types: { Id: 'uint8' } }), {
    price: [1234.5, null],
    id: [7, 8],
  });
  t.deepEqual((await parse(CLEAN, { types: 'string' })).price, ['1234.5', null]);
  t.deepEqual(await parse('a\nyes\nFALSE\n', { types: 'bool' }), { a: [true, false] });
  await rejects(
    t,
    parse(CLEAN, { columns: ['cost'] }),
    'KEY',
    /'cost'; the columns are 'id', 'city', 'price'/,
  );
  await rejects(t, parse('a\n1\n\n300\n', { types: 'uint8' }), 'PARSE', /line 4, column 'a': '300'/);
  await rejects(t, parse(CLEAN, { typs: 'string' }), 'TYPE', /unknown option/);
  await rejects(t, parse(CLEAN, { types: 'text' }), 'RANGE', /types must be one of/);
});

test('a decimal mark is not guessed when both fit', async (t) => {
  await rejects(t, parse('a,b\nx,"1,234"\n'), 'PARSE', /'1,234'.*`decimal`/);
  await rejects(t, parse('a;b\nx;1.234\n'), 'PARSE', /'1.234'.*`decimal`/);
  t.deepEqual((await parse('a;b\nx;1.234\n', { decimal: ',' })).b, [1234]);
  t.deepEqual((await parse('a;b\n0,5;1.234\n')).b, [1234]);
  t.deepEqual((await parse('a,b\nx,1.234\n')).b, [1.234]);
  t.deepEqual(await parse('price\n1,5\n2,25\n'), { price: [1.5, 2.25] });
});

test('dates are read in common spellings, and their order is not guessed when both fit', async (t) => {
  const dates = async (cells, options) =>
    (
      await parse(`d;n\n${cells.map((cell) => `${cell};1\n`).join('')}`, { types: { d: 'date' }, ...options })
    ).d.map((it) => it.toISOString());
  const spellings = [
    '2024-02-01',
    '2024/2/1',
    '1 Feb 2024',
    'February 1, 2024',
    '2024-02-01T01:30+01:30',
    '1-feb-24 12:00 AM',
  ];
  t.deepEqual(await dates(spellings), Array(6).fill('2024-02-01T00:00:00.000Z'));
  t.is((await dates(['01/02/2024', '13/02/2024']))[0], '2024-02-01T00:00:00.000Z');
  t.is((await dates(['01/02/2024'], { dateOrder: 'mdy' }))[0], '2024-01-02T00:00:00.000Z');
  await rejects(t, dates(['01/02/2024']), 'PARSE', /line 2.*`dateOrder`/);
  await rejects(t, dates(['2024-02-30']), 'PARSE', /not a date/);
  await rejects(t, dates(['2024-02-01 00:00:00.0001']), 'PARSE', /millisecond/);
});

test('names are kept apart, and can be absent', async (t) => {
  t.deepEqual(Object.keys(await parse(',a,a,__proto__,\n1,2,3,4,5\n')), [
    '',
    'a',
    'a_2',
    '__proto__',
    'column5',
  ]);
  t.deepEqual(await parse('1,x\n2,y\n', { header: false }), { column1: [1, 2], column2: ['x', 'y'] });
  t.deepEqual(await parse('"a" title\nb,c\n1,2\n', { skipRows: 1 }), { b: [1], c: [2] });
  t.deepEqual(await parse('a,b\n'), { a: [], b: [] });
});

test('a title as wide as the table is found, and data is not taken for a title', async (t) => {
  t.deepEqual(await parse('Sales, March\n\ncity,n\nOslo,1\n'), { city: ['Oslo'], n: [1] });
  t.deepEqual(await parse('city,n\n\nLima,NA\nOslo,1\n'), { city: ['Lima', 'Oslo'], n: [null, 1] });
  await rejects(t, parse('id\n1\n2\na,b\nc,d\ne,f\ng,h\n'), 'PARSE', /line 4/);
});

test('quotes inside an unquoted cell are text, and "" is an empty string', async (t) => {
  t.deepEqual(await parse('a,b\n5" nail,""\nx,\ny,z\n'), { a: ['5" nail', 'x', 'y'], b: ['', null, 'z'] });
  t.deepEqual((await parse('a\tb\n"Hi" she said\t1\n')).a, ['"Hi" she said']);
});

test('a malformed or truncated file is an error with its position', async (t) => {
  await rejects(t, parse('a,b\n1,2\n3'), 'PARSE', /line 3: expected 2 cells.*found 1/);
  await rejects(t, parse('a,b\r1,2\r3,4,5\r'), 'PARSE', /line 3: expected 2 cells.*found 3/);
  await rejects(t, parse('a,b\n1,2,3\n4,5,6\n'), 'PARSE', /line 2: expected 2 cells/);
  await rejects(t, parse('a,b\n"x\ny",1\n2,"open\n'), 'PARSE', /line 4: the quote/);
  await rejects(t, parse('a,b\n1,2\n"x"y,1\n'), 'PARSE', /line 3: text follows/);
  await rejects(t, parse(''), 'PARSE', /empty/);
  await rejects(t, parse(gzipSync(CLEAN).subarray(0, -9)), 'PARSE', /byte \d+: the gzip data is cut short/);
  await rejects(t, parse(utf16(`\ufeff${CLEAN}`).subarray(0, -1)), 'PARSE', /line 3: .*UTF-16/);
});

test('an encoding that is not Western, or a stray byte, names the option', async (t) => {
  const cyrillic = Buffer.from('a\n\xcc\xee\xf1\xea\xe2\xe0\n', 'latin1');
  await rejects(t, parse(cyrillic), 'PARSE', /line 2.*`encoding`/);
  t.deepEqual(await parse(cyrillic, { encoding: 'windows-1251' }), { a: ['Москва'] });
  await rejects(
    t,
    parse(Buffer.concat([Buffer.from('a\n\xe9\n', 'latin1'), Buffer.from('é\n')])),
    'PARSE',
    /line 2/,
  );
});

test('Windows-1252 is found however late its first accent comes', async (t) => {
  const warnings = [];
  const content = Buffer.from(`a\n${'plain text here\n'.repeat(300_000)}caf\xe9 \x80\n`, 'latin1');
  const { a } = await read(streamOf(content), { onWarning: (message) => warnings.push(message) });
  t.deepEqual([a.length, a.at(-1), warnings.length], [300_001, 'café €', 1]);
});

test('random cells with quotes and line breaks survive every boundary of tasks and batches', async (t) => {
  const draw = draws(1);
  const PARTS = ['a', 'é', '😀', '"', ',', '\n', '\r\n', ' ', 'word', '\n"x",1\n'];
  const cell = () =>
    `${Array.from({ length: draw(draw(5000) ? 12 : 90_000) }, () => PARTS[draw(PARTS.length)]).join('')}.`;
  const rows = Array.from({ length: 110_000 }, () => [cell(), cell()]);
  const quoted = (text) => (/^\w+\.$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`);
  const content = `a,b\r\n${rows.map((row) => `${row.map(quoted)}\r\n`).join('')}`;
  const batches = await gathered(readBatches(streamOf(content, 70_001), { types: 'string' }));
  t.true(batches.length > 1);
  const found = batches.flatMap(({ a, b }) =>
    ((rest) => a.toArray().map((it, at) => [it, rest[at]]))(b.toArray()),
  );
  t.true(JSON.stringify(found) === JSON.stringify(rows));
  await rejects(
    t,
    parse(`${content}1\r\n`),
    'PARSE',
    new RegExp(`line ${content.split('\n').length}: expected 2`),
  );
});

test('long runs of plain rows read alike with any line end, and with the odd irregular row among them', async (t) => {
  const draw = draws(7);
  const cell = () => ['', 'x', 'two words', 'voilà', 'a cell of more than sixteen bytes'][draw(5)];
  const rows = Array.from({ length: 60_000 }, () => [cell(), cell(), cell()]).filter((row) => row.join(''));
  const ODD = [
    (row) => ` ${row}`,
    (row) => `${row}\u00a0`,
    (row) => `${row},`,
    (row) => `,,\n${row}`,
    (row) => `${row}\r`,
  ];
  for (const ending of ['\n', '\r\n']) {
    const lines = rows.map((row) => (draw(5000) ? row : ODD[draw(ODD.length)](row)) + ending);
    const { a, c } = await parse(`a,b,c\n${lines.join('')}`, { columns: ['a', 'c'] });
    t.true(JSON.stringify([a, c]) === JSON.stringify([0, 2].map((at) => rows.map((row) => row[at] || null))));
    lines.splice(40_000, 2, `x,x${ending}`, `x,x,x,x${ending}`);
    await rejects(t, parse(`a,b,c\n${lines.join('')}`), 'PARSE', /found 2/);
  }
});

test('random numbers read as JavaScript reads them', async (t) => {
  const draw = draws(2);
  const digits = (count) => Array.from({ length: count }, () => draw(10)).join('');
  const cells = Array.from(
    { length: 60_000 },
    () =>
      `${draw(3) ? '' : '-'}${digits(1 + draw(6))}${draw(3) ? `.${digits(draw(draw(4) ? 5 : 20))}` : ''}${draw(20) ? '' : `e-${draw(40)}`}`,
  );
  t.deepEqual((await parse(`x\n${cells.join('\n')}`, { types: 'number' })).x, cells.map(Number));
});

const LATE = `n,m\n${'123456,1\n'.repeat(500_000)}B2,1\n`;

test('readBatches fixes types from the first batch, and read from the whole file', async (t) => {
  await rejects(t, gathered(readBatches(streamOf(LATE))), 'PARSE', /line 500002, column 'n': 'B2'.*`types`/);
  t.deepEqual(dtypes(await read(streamOf(LATE))), ['string', 'float64']);
});

test('a scanned stream can be read again, in types that fit', async (t) => {
  const file = await DataFile.open(streamOf(gzipSync(LATE)));
  const { rows, types } = await file.scan();
  t.deepEqual(
    [rows, types, file.gzipped, file.names],
    [500_001, { n: 'string', m: 'float64' }, true, ['n', 'm']],
  );
  t.is((await gathered(file.batches({ types }))).at(-1).n.at(-1), 'B2');
  await file.close();
});

test('a gzip that arrives slowly loses nothing to the passes that looked at its start', async (t) => {
  const bytes = gzipSync(LATE.repeat(3).replaceAll('n,m', '1,1').replace('1,1', 'n,m'));
  async function* slowly() {
    for await (const chunk of streamOf(bytes, Math.ceil(bytes.length / 2.2)))
      yield await setTimeout(100, chunk);
  }
  t.is((await read(slowly(), { columns: ['m'] })).m.length, 1_500_005);
});

test('a signal stops reading, even of a stream that has stalled', async (t) => {
  const [stopper, reason] = [new AbortController(), new Error('enough')];
  await t.throwsAsync(
    read(streamOf(LATE), { signal: stopper.signal, onProgress: () => stopper.abort(reason) }),
    { is: reason },
  );
  const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const later = new AbortController();
  setTimeout(10).then(() => later.abort(reason));
  await t.throwsAsync(read(stalled, { signal: later.signal }), { is: reason });
});

test('a record past 256 MiB is refused', async (t) => {
  async function* endless() {
    yield 'a,b\n1,2\n3,"';
    for (const chunk = Buffer.alloc(1 << 22, 'x'); ; ) yield chunk;
  }
  await rejects(t, read(endless()), 'LIMIT', /line 3: a record passes 256 MiB/);
});

test('errors of the file system pass through', async (t) => {
  await t.throwsAsync(read(folder(t)('absent.csv')), { code: 'ENOENT' });
});
