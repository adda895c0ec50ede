// How a text table was saved is worked out from evidence. No row goes, and no value changes, in silence.
import { once } from 'node:events';
import test from 'ava';
import { read } from 'deckle/io';
import { shell } from '../cli/run.js';
import { plain, rejects, streamOf } from './scratch.js';

/** Lines are parted by ` / `. */
const textOf = (lines) => `${lines.split(' / ').join('\n')}\n`.replaceAll('\n~\n', '\n\n');

/** The table of some lines, in which `~` is an empty one, and the warnings that reading gave. */
async function parse(lines, options) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const table = plain(await read(streamOf(textOf(lines)), { format: 'csv', onWarning, ...options }));
  return { table, warned: warnings.join('\n') };
}

/** Each case is some lines, their table, the warning that they bring if any, and options. */
function reads(title, cases) {
  test(title, async (t) => {
    for (const [lines, expected, warning = /^$/, options] of cases) {
      const { table, warned } = await parse(lines, options);
      t.deepEqual(table, expected, lines);
      t.regex(warned, warning, lines);
    }
  });
}

const TITLE = /^[^\n]*below a (title|comment); the option `skipRows`[^\n]*$/;
const SMALL = { city: ['Oslo'], n: [1] };

reads('one column never changes the values of another that reads well without it', [
  [
    'kg,o / 1.125,"1,3" / 2.375,"2,4"',
    { kg: [1.125, 2.375], o: [1.3, 2.4] },
    /'kg'.*decimal point.*`decimal`/,
  ],
  ['kg,o / 1.125,"1,3"', { kg: [1.125], o: ['1,3'] }, /^$/, { types: { O: 'string' } }],
  ['kg,o / 1.125,"1,3"', { kg: [1.125], o: [1.3] }, /'kg'/, { types: { kg: 'float64' } }],
  ['kg\to / 1.125\t1,3', { kg: [1.125], o: [1.3] }, /'kg'/, { format: 'tsv' }],
  ['a;b / 1.5;2,5', { a: [1.5], b: [2.5] }],
  ['ip,o / 192.168.100.200,"1,5"', { ip: ['192.168.100.200'], o: [1.5] }],
  ['who,tel,paid / Al,612 345 678,1.5', { who: ['Al'], tel: ['612 345 678'], paid: [1.5] }],
  ['tel;paid / 612\u00a0345\u00a0678;1,5', { tel: ['612\u00a0345\u00a0678'], paid: [1.5] }],
]);

reads('a column that cannot be read alone takes the mark that all the others show', [
  ['a,b / 0.5,"1,234"', { a: [0.5], b: [1234] }],
  ['a,b / "0,5","1,234"', { a: [0.5], b: [1.234] }],
  ['a\tb / 0,5\t1.234.567', { a: [0.5], b: [1234567] }, /^$/, { format: 'tsv', types: 'number' }],
]);

test('a mark is not taken from columns that disagree, or that are declared to be text', async (t) => {
  await rejects(t, parse('a,b,c / 0.5,"1,3","1,234"'), 'PARSE', /'1,234'.*`decimal`/);
  await rejects(t, parse('a;b / 1,3;1.234', { types: { a: 'string' } }), 'PARSE', /'1.234'.*`decimal`/);
  await shell(t).fails('group - --agg sum(b) --type a=string', 1, /--decimal/, 'a;b\n1,3;1.234\n');
});

reads('digits in groups are text, until they are wanted as numbers or show a decimal mark', [
  ['pop / 12 345 / 1 234 567', { pop: ['12 345', '1 234 567'] }],
  ['pop / 12 345 / 1\u202f234\u202f567', { pop: [12345, 1234567] }, /^$/, { types: 'number' }],
  ['pop / 12 345', { pop: [12345] }, /^$/, { types: 'int32' }],
  ['k;pop / x;12 345 / y;1 234,5', { k: ['x', 'y'], pop: [12345, 1234.5] }],
  ["pop / 12'345", { pop: [12345] }],
]);

test('the command computes on such columns, and orders them by value', async (t) => {
  const { gives } = shell(t);
  await gives(
    'group - --agg s=sum(kg)',
    ['s', '3.5'],
    textOf('id,kg,options / 1,1.125,"1,3" / 2,2.375,"2,4"'),
  );
  await gives('apply t=kg*2 -', ['kg,o,t', '1.125,"1,3",2.25'], textOf('kg,o / 1.125,"1,3"'));
  const cities = textOf('city;pop / x;12 345 / y;1 234 567 / z;999');
  await gives('group - --agg s=sum(pop) --agg m=max(pop)', ['s,m', '1247911,1234567'], cities);
  await gives('sort - --by pop', ['city,pop', 'z,999', 'x,12 345', 'y,1 234 567'], cities);
});

reads('a lone column is not split for the delimiters in its cells', [
  ['genres / Drama / Comedy|Drama / Action|War', { genres: ['Drama', 'Comedy|Drama', 'Action|War'] }],
  ['genres / a;b / c;d', { genres: ['a;b', 'c;d'] }, /one column.*semicolons.*`delimiter`/],
  ['name / Roe, Al / Li, 5', { name: ['Roe, Al', 'Li, 5'] }, /one column/, { format: 'tsv' }],
  ['Drama / a|b / c|d', { column1: ['Drama', 'a|b', 'c|d'] }, /one column/, { header: false }],
]);

reads('where two delimiters give even rows, the evidence decides', [
  ['1,Toy,A|B|C', { column1: [1], column2: ['Toy'], column3: ['A|B|C'] }, /^$/, { header: false }],
  ['1,Toy,A;B;C', { column1: [1], column2: ['Toy'], column3: ['A;B;C'] }, /^$/, { header: false }],
  ['Roe, Al|x', { column1: ['Roe, Al'], column2: ['x'] }, /^$/, { header: false }],
  ['name;price, net / x;1,5', { name: ['x'], 'price, net': [1.5] }],
  ['a,"b;c" / x,y;z', { a: ['x'], 'b;c': ['y;z'] }],
  ['a,b;c / x,y;z', { a: ['x'], 'b;c': ['y;z'] }, /commas, though semicolons.*`delimiter`/],
]);

test('where nothing decides between two delimiters, reading stops', async (t) => {
  await rejects(t, parse('1,10|20', { header: false }), 'PARSE', /commas and bars.*`delimiter`/);
  await rejects(
    t,
    parse('a,b;c / x,y;z', { format: undefined }),
    'PARSE',
    /commas and semicolons.*`delimiter`/,
  );
});

reads('a header with empty names is no title', [
  ['"","score" / "Al",NA / "Bo",5 / "Cy",6', { '': ['Al', 'Bo', 'Cy'], score: [null, 5, 6] }],
  [
    ',score / Al,absent / Bo,5',
    { '': ['Al', 'Bo'], score: ['absent', '5'] },
    /line 1 is taken as the header/,
  ],
  ['name, / Al,x / Bo,y', { name: ['Al', 'Bo'], '': ['x', 'y'] }],
  [
    'Age?,Which fruit?,,, / Response,Apple,Pear,Plum,Fig / 31,1,0,1,0',
    {
      'Age?': ['Response', '31'],
      'Which fruit?': ['Apple', '1'],
      '': ['Pear', '0'],
      column4: ['Plum', '1'],
      column5: ['Fig', '0'],
    },
    /line 1 is taken as the header.*`skipRows` as 1/,
  ],
  ['Q1,Q2 / ~ / Response,Response / 1,2', { Q1: ['Response', '1'], Q2: ['Response', '2'] }],
]);

reads('notes above a table are skipped, with a warning', [
  ['Report / city,n / Oslo,1', SMALL, TITLE],
  ['Report / city;n / Oslo;1', SMALL, TITLE],
  ['Report, / city,n / Oslo,1', SMALL, TITLE],
  ['"Report","" / "","" / "city","n" / "Oslo","1"', SMALL, TITLE],
  ['Sales, by city, by month / ~ / city,n / Oslo,1', SMALL, TITLE],
  ['Date,2024-01-01 / ~ / city,n / Oslo,1', SMALL, TITLE],
  ['Report / name,city / Al,Oslo', { name: ['Al'], city: ['Oslo'] }, TITLE],
  ['Report / ~ / name;city / Al;Oslo', { name: ['Al'], city: ['Oslo'] }, TITLE],
  ['Report / ~ / n / 1', { n: [1] }, TITLE],
  ['A report / 1,2 / 3,4', { column1: [1, 3], column2: [2, 4] }, TITLE, { header: false }],
  ...['', ','].flatMap((pad) => {
    const notes = `Source,Bank${pad} / Rows,2${pad} / Unit,kg${pad} / ${pad.repeat(2) || '~'}`;
    return [
      [`${notes} / k,a,b / x,p,q`, { k: ['x'], a: ['p'], b: ['q'] }, TITLE],
      [`${notes} / k,2022,2023 / x,1,2`, { k: ['x'], 2022: [1], 2023: [2] }, TITLE],
      [`${notes} / 2021,2022,2023 / 0,1,2`, { 2021: [0], 2022: [1], 2023: [2] }, /below a title/],
    ];
  }),
]);

reads('a # line is a comment unless it fits as the header', [
  ['# made by logger, v2 / t,v / 1,2 / 3,4', { t: [1, 3], v: [2, 4] }, TITLE],
  ['# made by logger,v2 / t,v / 1,2', { t: [1], v: [2] }, TITLE],
  ['# one / # two, three, four / # five, six / city,n / Oslo,1', SMALL, TITLE],
  ['# by logger / v / 1', { v: [1] }, TITLE],
  ['##format=4 / ##date=5 / #CHROM,POS / x,1', { '#CHROM': ['x'], POS: [1] }, TITLE],
  ['#id,v / a,b / #2,c', { '#id': ['a', '#2'], v: ['b', 'c'] }],
  ['# t,v / 1,2', { '# t': [1], v: [2] }],
  ['# of items,name / few,Al / 5,Bo', { '# of items': ['few', '5'], name: ['Al', 'Bo'] }, /`skipRows`/],
]);

test('rows are not dropped to make a table fit', async (t) => {
  await rejects(t, parse('genres / Drama / Comedy,Drama / Action,War'), 'PARSE', /line 3: expected 1 cell/);
  await rejects(t, parse('x / Al,2001 / Bo,2002'), 'PARSE', /line 2.*`rowNames`/);
  await rejects(t, parse('a,b / 1,2 / 3,4 / ~ / x,y,z / 1,2,3'), 'PARSE', /line 5/);
  await rejects(
    t,
    parse('name,score / ~ / Al,absent / Bo,5'),
    'PARSE',
    /line 1 or line 3.*`skipRows` as 0 or 2/,
  );
});

test('quotes that hide whole rows bring a warning, however far down they are', async (t) => {
  for (const before of [1, 60_000]) {
    const lines = `id\tshop\tn / ${'1\tAcme\t5 / '.repeat(before)}2\t"\t6 / 3\t"\t7`;
    const [quoted, bare] = [
      await parse(lines, { format: 'tsv' }),
      await parse(lines, { format: 'tsv', quote: false }),
    ];
    t.deepEqual([quoted.table.id.length, bare.table.id.length], [before + 1, before + 2]);
    t.regex(quoted.warned, new RegExp(`line ${before + 2}: .*\`quote\``));
    t.deepEqual([bare.table.shop.at(-1), bare.warned], ['"', '']);
  }
  t.is((await parse('id,note,n / 1,"two / lines",5')).warned, '');
});

test('a few odd cells that make a column text are shown', async (t) => {
  const { run, gives } = shell(t);
  const rates = textOf('k,rate / a,10.5 / b,. / c,9.5');
  for (const line of ['sort - --by rate', 'group - --by rate', 'convert - - --to json'])
    t.regex((await run(line, rates)).err, /^deckle: [^\n]*'rate'[^\n]*'\.'[^\n]*--null-values\n$/, line);
  await gives('sort - --by rate --null-values .', ['k,rate', 'c,9.5', 'a,10.5', 'b,'], rates);
  t.is((await parse('k / a / b / 1 / 2')).warned, '');
});

test.serial('with no onWarning, the process is warned', async (t) => {
  const warned = once(process, 'warning');
  await read(streamOf('Report\ncity,n\nOslo,1\n'));
  const [{ name, message }] = await warned;
  t.is(name, 'DeckleWarning');
  t.regex(message, /below a title/);
});
