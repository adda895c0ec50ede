// The functions that only expressions have, against other libraries and by every way in.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { add, asarray, Column, evaluate, Ragged, toArray } from 'deckle';
import { write } from 'deckle/io';
import * as promises from 'deckle/promises';
import { query } from 'deckle/query';
import { shell } from '../cli/run.js';
import { near, refuses, same } from '../expect.js';
import { folder, rejects } from '../io/scratch.js';

const fixture = JSON.parse(
  readFileSync(new URL('../fixtures/functions-duckdb.json', import.meta.url), 'utf8'),
);
const plain = {
  ...fixture.columns,
  t: fixture.columns.t.map((time) => (time === null ? null : new Date(time))),
};
const each = (change) => Object.fromEntries(Object.entries(plain).map(([name, it]) => [name, change(it)]));
const columns = each(Column.from);
const records = plain.s.map((_, row) => each((values) => values[row]));
const comparable = (value) => (value instanceof Date ? value.getTime() : value);

function agrees(t, values, expression) {
  const [actual, expected] = [toArray(values).map(comparable), fixture.answers[expression]];
  if (/^(a...h|erf)\(/.test(expression)) near(t, actual, expected, 5e-16);
  else t.deepEqual(actual, expected, expression);
}

for (const expression of Object.keys(fixture.answers)) {
  test(`${expression} agrees with its peer, in each form`, (t) => {
    agrees(t, evaluate(expression, plain), expression);
    agrees(t, evaluate(expression, columns), expression);
    agrees(
      t,
      records.map((record) => evaluate(expression, record)),
      expression,
    );
    const lists = each((values) => Ragged.from([values.slice(0, 7), [], values.slice(7)]));
    agrees(t, evaluate(expression, lists).toArray().flat(), expression);
    for (const source of [columns, records])
      agrees(
        t,
        query(source)
          .select([{ result: expression }])
          .toColumnsSync().result,
        expression,
      );
  });
}

test('deckle/promises gives the same answers', async (t) => {
  for (const expression of Object.keys(fixture.answers))
    agrees(t, await promises.evaluate(expression, columns), expression);
});

for (const format of ['parquet', 'csv']) {
  test(`a query on a ${format} file gives the same answers`, async (t) => {
    const path = folder(t)(`table.${format}`);
    await write(path, columns);
    for (const expression of Object.keys(fixture.answers)) {
      const { result } = await query(path)
        .select([{ result: expression }])
        .toColumns();
      agrees(t, result, expression);
    }
  });
}

const PEOPLE = `email,seen,zip,paid,year,month,day
" Ann@X.org ",2024-03-10T04:30:00Z,007,1.50,2024,2,29
ann@x.ORG,1969-12-31 23:59:59.9999,010,NA,1969,12,31
bo@x.org,,010,3,,1,1
`;

test('the commands read each cell as its function needs it', async (t) => {
  const { gives } = shell(t, { 'a.csv': PEOPLE, 'b.csv': 'd;x\n13.02.2024;1,5\n01.03.2024;none\n' });
  await gives("select 'key=lower(trim(email))' a.csv then unique", ['key', 'ann@x.org', 'bo@x.org']);
  await gives("select 'zip,m=month(seen),n=length(zip)' a.csv", ['zip,m,n', '007,3,3', '010,12,3', '010,,3']);
  await gives("select 'd=makeDate(year,month,day)' a.csv then head 2", ['d', '2024-02-29', '1969-12-31']);
  await gives(`select 'd=dateTrunc(seen,"day","America/New_York")' a.csv then head 1`, [
    'd',
    '2024-03-09T05:00:00.000Z',
  ]);
  await gives("group a.csv --by zip --agg 'paid=sum(number(paid))'", ['zip,paid', '007,1.5', '010,3']);
  await gives(`filter 'isIn(zip,["007"]) || isIn(email,[])' a.csv then select zip`, ['zip', '007']);
  await gives("select 'm=month(d),x=tryNumber(x)' b.csv --to ndjson", [
    '{"m":2,"x":1.5}',
    '{"m":3,"x":null}',
  ]);
});

test('a cell that cannot be converted is named by its line, unless its branch is not taken', async (t) => {
  const path = folder(t, { 'a.csv': 'x\n1\nnone\n' })('a.csv');
  await rejects(t, query(path).apply({ y: 'number(x)' }).toColumns(), 'PARSE', /line 3: x is 'none'/);
  const { y } = await query(path).apply({ y: "x == 'none' ? 0 : number(x)" }).toColumns();
  t.deepEqual(toArray(y), [1, 0]);
});

test('an error inside a list names the row of the list', (t) => {
  const lists = query({ x: Ragged.from([['1', '2'], [], ['3', 'x']]) });
  refuses(t, () => lists.apply({ y: 'number(x)' }).toColumnsSync(), 'PARSE', /row 3: x is 'x'/);
});

test('functions work inside aggregates and on their results', (t) => {
  const table = { s: ['b', 'A'], x: ['1.26', '2'] };
  const totals = { sum: 'round(sum(number(x)), 1)', first: 'upper(min(lower(s)))' };
  t.deepEqual(query(table).group([], totals).toRecordsSync(), [{ sum: 3.3, first: 'A' }]);
});

test('a result that a typed form cannot hold comes in a container', (t) => {
  same(t, evaluate('string(x)', { x: Float32Array.of(0.1) }), Column.from(['0.1']));
  same(t, evaluate('string(x)', { x: asarray([[1], [2]]) }), Ragged.from([['1'], ['2']]));
  same(t, evaluate("split(s, ',')", { s: Column.from(['a,b', null]) }), Ragged.from([['a', 'b'], null]));
  t.deepEqual(evaluate("split(s, ',')", { s: ['a,b', ['c', null]] }), [
    ['a', 'b'],
    [['c'], null],
  ]);
});

test('empty and wholly null arguments give empty and null results', (t) => {
  for (const expression of Object.keys(fixture.answers)) {
    t.deepEqual(
      evaluate(
        expression,
        each(() => []),
      ),
      [],
      expression,
    );
    t.deepEqual(
      evaluate(
        expression,
        each(() => [null, null]),
      ),
      [null, null],
      expression,
    );
  }
});

test('an Invalid Date counts as null', (t) => {
  for (const expression of ['year(t)', "dateTrunc(t, 'day', 'Europe/Oslo')", 'string(t)', "concat('at ', t)"])
    t.is(evaluate(expression, { t: new Date(Number.NaN) }), null, expression);
});

test('a quoted date stands for a date beside one', (t) => {
  const dates = [new Date('2023-12-31'), new Date('2024-01-01'), null];
  t.deepEqual(evaluate("t >= '2024-01-01'", { t: dates }), [false, true, null]);
  t.deepEqual(evaluate("isIn(t, ['2023-12-31'])", { t: dates }), [true, false, null]);
  refuses(t, () => evaluate("t > 'soon'", { t: dates }), 'TYPE');
});

test('a pattern keeps its backslashes, whether or not they are doubled', (t) => {
  for (const pattern of [String.raw`\d\.\b`, String.raw`\\d\\.\\b`, String.raw`\d\x2e`, String.raw`\d\u002e`])
    t.deepEqual(evaluate(`matches(s, '${pattern}')`, { s: ['1.a', '1xa', 'd.a'] }), [true, false, false]);
  t.is(evaluate("extract(s, p, 'user')", { s: 'ann@x', p: String.raw`(?<user>\w+)@` }), 'ann');
});

test('a bad pattern, zone, unit, form or format is a coded error that points at it', (t) => {
  const cases = [
    ['matches(s, "(a")', 'PARSE', /unclosed group/],
    ['matches(s, "(?=a)")', 'PARSE', /look-around/],
    [String.raw`matches(s, "(a)\1")`, 'PARSE', /backreferences/],
    ['matches(s, "(a{1000}){1000}")', 'PARSE', /too large/],
    ['matches(s, s)', 'TYPE', /one string/],
    ['extract(s, "a")', 'RANGE', /no group/],
    ['extract(s, "(a)", 2)', 'RANGE', /from 0 to 1/],
    ['hour(t, "Europe/Olso")', 'RANGE', /unknown time zone/],
    ['hour(t, "../../etc/localtime")', 'RANGE', /unknown time zone/],
    ['dateTrunc(t, "days")', 'RANGE', /the units are year/],
    ['normalize(s, "nfc")', 'RANGE', /NFC, NFD/],
    ['string(t, "%J")', 'PARSE', /bad format/],
    ['string(t, "YYYY-MM")', 'PARSE', /%Y/],
    ['date(s, "%H:%M")', 'PARSE', /needs a year/],
  ];
  for (const [text, code, message] of cases) {
    const column = new RegExp(`at column ${text.lastIndexOf(', ') + 3}\\b`);
    refuses(t, () => evaluate(text, columns), code, message, column);
  }
});

test('a value that does not fit its function is a coded error', (t) => {
  refuses(t, () => evaluate('lower(x)', columns), 'TYPE', /needs strings/);
  refuses(t, () => evaluate('year(s)', columns), 'TYPE', /date\(s\)/);
  refuses(t, () => evaluate("number('')"), 'PARSE', /tryNumber/);
  refuses(t, () => evaluate("date('01/02/2024')"), 'PARSE', /format/);
  refuses(t, () => evaluate('date(1e16)'), 'RANGE');
  refuses(t, () => evaluate('makeDate(2023, 2, 29)'), 'RANGE', /29 is not a day of its month/);
  refuses(t, () => evaluate('makeDate(2023, 0, 1)'), 'RANGE', /month from 1 to 12/);
  refuses(t, () => evaluate('bitAnd(1.5, 1)'), 'RANGE', /whole number/);
  refuses(t, () => evaluate('shiftLeft(1, -1)'), 'RANGE');
  refuses(t, () => evaluate('round(1, 0.5)'), 'RANGE');
  refuses(t, () => evaluate("upper(split(s, ','))", columns), 'PARSE', /whole expression/);
});

test('an unknown function gets a suggestion only when one is near, and aggregates are named as such', (t) => {
  const messageOf = (text) => t.throws(() => evaluate(text, columns)).message;
  t.regex(messageOf('lowr(s)'), /did you mean 'lower'/);
  t.regex(messageOf('toUpperCase(s)'), /did you mean 'upper'/);
  t.regex(messageOf('lag(x)'), /window function/);
  t.regex(messageOf('mean(x)'), /aggregate/);
  for (const name of ['mean', 'sum', 'title', 'foo']) t.notRegex(messageOf(`${name}(x)`), /did you mean/);
  refuses(
    t,
    () => query(columns).group('k', { m: 'maen(x)' }).toColumnsSync(),
    'PARSE',
    /did you mean 'mean'/,
  );
});

(globalThis.Float16Array ? test : test.skip)('a Float16Array is an operand, as it is for sum', (t) => {
  const halves = globalThis.Float16Array.of(1.5, 2);
  t.deepEqual(toArray(add(halves, 1)), [2.5, 3]);
  t.deepEqual(toArray(evaluate('x * y', { x: halves, y: Float64Array.of(2, 2) })), [3, 4]);
  refuses(t, () => add(Float64Array.of(1, 2), 1, { out: halves }), 'TYPE');
});
