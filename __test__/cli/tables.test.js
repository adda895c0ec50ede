import { gzipSync } from 'node:zlib';
import test from 'ava';
import { read } from 'deckle/io';
import { dtypes, fixture, plain } from '../io/scratch.js';
import { shell } from './run.js';

const FILES = {
  'sales.csv':
    'id,city,price,2024\n007,Oslo,1.50,02\n7,Lima,10,NA\n07,Oslo,9,3\n12345678901234567890,,1.5,1\n',
  'cities.csv': 'City;price;people\nOslo;0,5;7\nQuito;1;8\nOslo;2;9\n;3;1\n',
};

test('group computes on numbers, and keeps keys as they were', async (t) => {
  const { gives } = shell(t, FILES);
  await gives('group sales.csv --by CITY', ['city,count', 'Lima,1', 'Oslo,2', ',1']);
  await gives(
    "group sales.csv --by city --order first --agg 'total=sum(price*`2024`)' --agg first(id) --agg 'top=max(price)' --agg 'n=countValid(`2024`)'",
    ['city,total,first(id),top,n', 'Oslo,30,007,9,2', 'Lima,0,7,10,0', ',1.5,12345678901234567890,1.5,1'],
  );
  await gives('group sales.csv --by id', ['id,count', '007,1', '07,1', '12345678901234567890,1', '7,1']);
  await gives('group sales.csv --by price --agg s=sum(price)', ['price,s', '1.50,3', '9,9', '10,10']);
  await gives(`group sales.csv --agg 'n=sum(city == "Oslo")' --agg a=min(city) --to ndjson`, [
    '{"n":2,"a":"Lima"}',
  ]);
  await gives(
    'group - --by k --agg s=sum(v)',
    ['k\ts', 'a\t4', 'b\t2'],
    gzipSync('k\tv\na\t1\nb\t2\na\t3\n'),
  );
  await gives(
    'group - --agg d=min(d) --to csv',
    ['d', '2024-03-18'],
    '[{"d":"02/04/2024"},{"d":"18/03/2024"}]',
  );
  await gives('group - --agg a=mode(a) --agg b=mode(b)', ['a,b', '007,9'], 'a,b\n007,10\n7,9\n007,\n');
  await gives('group - --by k --agg s=mean(v)', ['k,s'], 'k,v\n');
});

test('a sum past 64 bits is an error, and one within them exact', async (t) => {
  const { gives, fails } = shell(t);
  await fails('group - --agg sum(v)', 1, /10200000000000000000/, `v\n${'1700000000000000000\n'.repeat(6)}`);
  await gives('group - --agg s=sum(v)', ['s', '9007199254740994'], 'v\n9007199254740993\n1\n');
});

test('unique gives the first whole row of each key', async (t) => {
  const { gives } = shell(t, FILES);
  await gives('unique sales.csv --on city --count --order first', [
    'id,city,price,2024,count',
    '007,Oslo,1.50,02,2',
    '7,Lima,10,NA,1',
    '12345678901234567890,,1.5,1,1',
  ]);
  await gives('unique -', ['n', '9', '10'], 'n\n10\n9\n10.0\n');
});

test('sort orders numbers as numbers and dates as dates, and never guesses the order of a date', async (t) => {
  const { gives, fails, run } = shell(t);
  await gives(
    'sort - --by n --descending',
    ['n,m', '10,b', '9.0,a', '9,d', 'NA,c'],
    'n,m\n9.0,a\n10,b\nNA,c\n9,d\n',
  );
  await gives(
    'sort -',
    ['n', '9', '12345678901234567890', '12345678901234567891'],
    'n\n12345678901234567891\n9\n12345678901234567890\n',
  );
  await gives('sort - --by d', ['d', '13/01/2024', '01/02/2024'], 'd\n01/02/2024\n13/01/2024\n');
  const either = 'd\n01/02/2024\n02/01/2024\n';
  await fails('sort - --by d', 1, /01\/02\/2024.*--date-order/, either);
  await gives('sort - --by d --date-order dmy', ['d', '02/01/2024', '01/02/2024'], either);
  t.regex((await run('group - --by d', either)).err, /--date-order/);
  await gives('sort - --type n=string', ['n', '10', '9'], 'n\n9\n10\n');
});

test("join keeps the left file's order, and an empty key joins nothing", async (t) => {
  const { gives } = shell(t, FILES);
  const head = 'id,city,price,2024,price_right,people';
  const oslo = (row) => [`${row},"0,5",7`, `${row},2,9`];
  const [first, lima, third, last] = FILES['sales.csv'].split('\n').slice(1);
  const left = [...oslo(first), `${lima},,`, ...oslo(third), `${last},,`];
  await gives('join sales.csv cities.csv --on city', [head, ...oslo(first), ...oslo(third)]);
  await gives('join sales.csv cities.csv --on city --how left', [head, ...left]);
  await gives('join sales.csv cities.csv --on city --how outer', [head, ...left, ',Quito,,,1,8', ',,,,3,1']);
  await gives('join sales.csv cities.csv --on city --how semi', ['id,city,price,2024', first, third]);
  await gives('join sales.csv cities.csv --on city --how anti', ['id,city,price,2024', lima, last]);
  await gives('join sales.csv cities.csv --on city=people', ['id,city,price,2024,City,price_right']);
});

test('7 joins with 7 whatever else the ids hold, and never with 007', async (t) => {
  const { gives, run, at } = shell(t, {
    'n.csv': 'id,a\n7,x\n8.0,y\n',
    't.csv': 'id,b\nB2,p\n7,q\n007,r\n',
    'n.json': '[{"id":7,"c":true},{"id":8,"c":false}]',
  });
  await gives('join n.csv t.csv --on id', ['id,a,b', '7,x,q']);
  await gives('join t.csv n.csv --on id', ['id,b,a', '7,q,x']);
  await gives('join n.csv n.json --on id', ['id,a,c', '7,x,true', '8.0,y,false']);
  await gives('join n.json t.csv --on id --to csv', ['id,c,b', '7,true,q']);
  await run('join n.json t.csv --on id --how outer -o j.parquet');
  t.deepEqual(plain(await read(at('j.parquet'))), {
    id: ['7', '8', 'B2', '007'],
    c: [true, false, null, null],
    b: ['q', null, 'p', 'r'],
  });
});

test('find gives each query its index, or all of them', async (t) => {
  const { gives } = shell(t, {
    ...FILES,
    'q.csv': 'city\nLima\nRome\nOslo\nLima\n',
    'q.json': '["Oslo","Rome"]',
  });
  await gives('find sales.csv q.csv', ['city,index', 'Lima,1', 'Rome,', 'Oslo,0', 'Lima,1']);
  await gives(
    'find - q.csv --all',
    ['city,index', 'Lima,1', 'Rome,', 'Oslo,0', 'Oslo,2', 'Lima,1'],
    FILES['sales.csv'],
  );
  await gives('find sales.csv q.json --on city=value --all', ['[[0,2],[]]']);
});

test('set works on whole rows, with columns in any order', async (t) => {
  const { gives, fails } = shell(t, {
    ...FILES,
    'a.csv': 'n,s\n10,x\n9,y\n9,y\n',
    'b.csv': 'S;n\ny;9,0\nz;2\n',
  });
  await gives('set union a.csv b.csv', ['n,s', '2,z', '9,y', '10,x']);
  await gives('set intersection a.csv b.csv --to ndjson', ['{"n":9,"s":"y"}']);
  await gives('set difference a.csv b.csv', ['n,s', '10,x']);
  await gives('set exclusive a.csv b.csv', ['n,s', '2,z', '10,x']);
  await fails('set union a.csv sales.csv', 1, /same columns/);
});

test('apply adds or replaces a column, and leaves the others as they were', async (t) => {
  const { gives, fails } = shell(t, {
    'a.csv': 'id,Unit price,qty\n007,1.50,02\n08,2,\n',
    'y.json': '[10,20]',
  });
  await gives("apply 'total=`unit price`*qty' a.csv", ['id,Unit price,qty,total', '007,1.50,02,3', '08,2,,']);
  await gives("apply 'qty = (qty ?? 0) + y * k' a.csv --var y=y.json --var k=2", [
    'id,Unit price,qty',
    '007,1.50,22',
    '08,2,40',
  ]);
  await gives(`apply 'b=id == "007"' a.csv --to ndjson`, [
    '{"id":"007","Unit price":1.5,"qty":"02","b":true}',
    '{"id":"08","Unit price":2,"qty":null,"b":false}',
  ]);
  await gives('apply one=1 -', ['a,one', 'x,1'], 'a\nx\n');
  await fails(
    'apply t=qty*2 -',
    1,
    /standard input, line 4, column 'qty': 'two' is not a number/,
    'a,qty\n"x\ny",1\nz,two\n',
  );
  await fails('apply t=qty*2 -', 1, /line 2.*'1,234'.*--decimal/, 'a,qty\nx,"1,234"\n');
});

test('computed numbers take the decimal mark of the cells that are passed on', async (t) => {
  const { gives, run, at } = shell(t, { 'a.csv': 'item;kg;n\nx;1,500;0,5\n' });
  await run('apply n=n*3 a.csv -o b.csv');
  t.deepEqual(plain(await read(at('b.csv'))), { item: ['x'], kg: [1.5], n: [1.5] });
  await gives('group a.csv --by kg --agg s=sum(n)', ['kg,s', '"1,500","0,5"']);
  await gives('group a.csv --by item --agg s=sum(n)', ['item,s', 'x,0.5']);
  await gives('apply n=n*3 a.csv --out-decimal .', ['item,kg,n', 'x,"1,500",1.5']);
  t.regex((await run('join a.csv - --on item', 'item,m\nx,0.5\n')).err, /different decimal marks/);
});

test('a quoted string is compared in the type that its column is known to have', async (t) => {
  const { gives, fails, run } = shell(t, { 'a.csv': 'd,price,k\n20/01/2023,20,a\n13/02/2024,150,b\n' });
  const late = `--agg 'n=sum(d > "2024-01-15")' --agg 'm=sum("2023-01-20 00:00" == d && k != "b")'`;
  await gives(`group a.csv --type d=date ${late}`, ['n,m', '1,1']);
  await run('convert a.csv a.parquet --type d=date');
  await gives(`group a.parquet ${late}`, ['n,m', '1,1']);
  await gives(`apply 'k=d < "2024-01-15"' a.parquet`, [
    'd,price,k',
    '2023-01-20,20,true',
    '2024-02-13,150,false',
  ]);
  await fails(`apply 'd > "soon"' a.parquet`, 2, /'d' holds dates.*'soon'/);
  await fails(`apply 'price > "100"' a.parquet`, 2, /'price' holds numbers.*without quotes/);
  await fails(`apply 'price > "100"' a.csv --type price=number`, 2, /'price' holds numbers/);
  await gives(`group a.parquet --agg 'n=sum(price > "100")' --type price=string`, ['n', '2']);
});

test('apply chooses among columns of text', async (t) => {
  const { run, fails } = shell(t, { 'a.csv': 'k,zip,other,v,w,none\na,007,010,1,5,\n,,020,3,,\n' });
  const cases = {
    'k ?? "none"': ['a', 'none'],
    'fillNull(v, "none")': ['1', '3'],
    'v > 2 ? "big" : zip': ['007', 'big'],
    'k == "a" ? "A" : k': ['A', null],
    'where(v < 2, k, other)': ['a', '020'],
    'zip ?? other': ['007', '020'],
    'w ?? v': [5, 3],
    'none ?? k': ['a', null],
    'none ?? v': [1, 3],
    'k ?? v': ['a', '3'],
    '(zip ?? other) + 1': [8, 21],
  };
  for (const [expression, expected] of Object.entries(cases)) {
    const { out, err } = await run(`apply 'r=${expression}' a.csv --to json`);
    t.deepEqual(err || JSON.parse(out).map(({ r }) => r), expected, expression);
  }
  await fails('apply k+1 a.csv', 1, /'a' is not a number.*--type/);
  await fails('apply v+1 a.csv --var v=2', 2, /--var v has the name of a column/);
  await fails('group a.csv --agg count(*)', 2, /write count\(\)/);
});

test('text that comes after many numbers is handled like text in the first row', async (t) => {
  const numbers = Array.from({ length: 600_000 }, (_, at) => `${at % 2 ? '10' : '9'},123456\n`).join('');
  const late = `id,n\n${numbers}B2,9007199254740993\n`;
  const { gives, run, at } = shell(t, { 'late.csv': late, 'q.csv': 'id\nB2\n' });
  await gives('group late.csv --by id --agg s=sum(n)', [
    'id,s',
    '10,37036800000',
    '9,37036800000',
    'B2,9007199254740993',
  ]);
  await gives('unique late.csv --count', [
    'id,n,count',
    '10,123456,300000',
    '9,123456,300000',
    'B2,9007199254740993,1',
  ]);
  await gives('find late.csv q.csv', ['id,index', 'B2,600000']);
  t.is((await run('convert - late.parquet', late)).status, 0);
  const table = await read(at('late.parquet'));
  t.deepEqual([dtypes(table), table.id.length, table.id.at(0)], [['string', 'int64'], 600_001, '9']);
});

test('a JSON field that appears or changes late is kept', async (t) => {
  const { run, at } = shell(t);
  const lines = `${'{"a":1,"pad":"........................"}\n'.repeat(120_000)}{"a":"x","b":[1]}\n`;
  t.is((await run('convert - a.parquet', lines)).status, 0);
  const { a, b } = await read(at('a.parquet'));
  t.deepEqual([a.at(0), a.at(-1), b.at(0), [...b.at(-1)]], ['1', 'x', null, [1]]);
});

test('records stay records from one columnar format to the other', async (t) => {
  const { run, at } = shell(t);
  await run(`convert ${fixture('plain.arrow')} a.parquet`);
  t.deepEqual(plain(await read(at('a.parquet'))), plain(await read(fixture('plain.arrow'))));
});

test('convert goes between formats, and a pipe gets CSV for binary input', async (t) => {
  const { gives } = shell(t);
  await gives('convert - - --to csv', ['a,b', '1,'], '[{"a":1,"b":null}]');
  await gives('convert - - --to json --no-header', ['[', '{"column1":1.5,"column2":"x"}', ']'], '1,5;x\n');
  await gives(`convert ${fixture('duckdb.parquet')} -`, [
    'n,key,pair,price',
    '0,k0,"[0,1]",0',
    '1,k1,"[1,2]",1.25',
    '2,k0,"[2,3]",2.5',
  ]);
  await gives(`convert ${fixture('book.xlsx')} - --sheet 2`, ['n', '5']);
  await gives("apply 'b=a/2' - --out-delimiter ; --out-decimal ,", ['a;b', '1,5;0,75'], 'a\n1,5\n');
});

test('info tells how a file was saved and what it holds', async (t) => {
  const { run } = shell(t, { 'a.csv': Buffer.from('Title\nn;s\n1,5;\x1b[31mcaf\xe9\n', 'latin1') });
  const { out } = await run('info a.csv');
  t.regex(
    out,
    /windows-1252.*semicolon.*comma.*line 2.*1 rows? × 2 columns.*n +float64.*1,5 +\\u001b\[31mcafé/s,
  );
  t.like(JSON.parse((await run('info - --to json', 'a\n1\n')).out), {
    format: 'csv',
    shape: [1, 1],
    columns: [{ name: 'a', type: 'float64' }],
  });
  t.regex((await run(`info ${fixture('fortran.npy')}`)).out, /2 × 3 × 4.*uint16/s);
});
