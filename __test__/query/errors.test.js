import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { setThreads } from 'deckle';
import { write } from 'deckle/io';
import { query } from 'deckle/query';
import { folder } from '../io/scratch.js';
import { failureOf, inEveryForm, tree } from './sources.js';

const RECORDS = [
  { city: 'Oslo', v: 1 },
  { city: 'Lima', v: 2 },
];

const UNKNOWN = {
  filter: (it) => it.filter('nope > 1'),
  apply: (it) => it.apply({ w: 'nope + 1' }),
  select: (it) => it.select(['v', 'nope']),
  drop: (it) => it.drop('nope'),
  group: (it) => it.group('city', { w: 'sum(nope)' }),
  unique: (it) => it.unique('nope'),
  sort: (it) => it.sort('-nope'),
  head: (it) => it.head(1, { per: 'nope' }),
  join: (it) => it.join({ v: [1] }, { on: { nope: 'v' } }),
};

function blames(t, error, code, step, label) {
  t.like(error, { code: `ERR_DECKLE_${code}`, step }, label);
  t.true(error.message.includes(step), error.message);
}

for (const [step, add] of Object.entries(UNKNOWN)) {
  test(`an unknown column in ${step} is a KEY error that names the step and the column`, async (t) => {
    const forms = await inEveryForm(t, RECORDS);
    for (const form of ['columns', 'csv', 'ndjson', 'parquet', 'arrow']) {
      const error = await failureOf(t, () => add(query(forms[form]).filter('v > 0')).head(5));
      blames(t, error, 'KEY', step, form);
      t.regex(error.message, /nope/);
    }
  });
}

test('a column that an earlier step dropped is unknown to a later one', async (t) => {
  blames(t, await failureOf(t, () => query(RECORDS).drop('v').sort('v')), 'KEY', 'sort');
});

test('a type mismatch is a TYPE error that names the step', async (t) => {
  const { columns, parquet } = await inEveryForm(t, RECORDS);
  blames(t, await failureOf(t, () => query(columns).sort('v').apply({ w: 'city * 2' })), 'TYPE', 'apply');
  blames(t, await failureOf(t, () => query(columns).group([], { w: 'sum(city)' })), 'TYPE', 'group');
  blames(t, await failureOf(t, () => query(columns).join({ v: ['1'] }, { on: 'v' })), 'TYPE', 'join');
  for (const source of [columns, parquet]) {
    blames(t, await failureOf(t, () => query(source).filter('v == "one"')), 'TYPE', 'filter');
  }
});

test('a mistake that a header or schema shows is reported even if no row reaches its step', async (t) => {
  const { csv, parquet } = await inEveryForm(t, RECORDS);
  blames(t, await failureOf(t, () => query(csv).filter('v > 9').sort('nope')), 'KEY', 'sort');
  blames(t, await failureOf(t, () => query(parquet).head(0).filter('v == "one"')), 'TYPE', 'filter');
});

test('a malformed expression is a PARSE error', async (t) => {
  t.is((await failureOf(t, () => query(RECORDS).filter('v >'))).code, 'ERR_DECKLE_PARSE');
  t.is((await failureOf(t, () => query(RECORDS).group([], { w: 'total(v)' }))).code, 'ERR_DECKLE_PARSE');
});

test('a bad cell gives its file, line and column, and lines count the breaks in quoted cells', async (t) => {
  const at = tree(t, { 'a.csv': 'note,price\nx,1\n', 'b.csv': 'note,price\n"two\nlines",2\ny,oops\n' });
  const error = await failureOf(t, () => query(at()).group([], { total: 'sum(price)' }));
  t.like(error, { file: at('b.csv'), line: 4, column: 'price' });
  t.regex(error.message, /oops/);
});

test.serial('the bad cell that is reported is the first, whichever thread meets it', async (t) => {
  const good = (rows) => 'some text,1,2\n'.repeat(rows);
  const text = `note,a,b\n${good(400_000)}x,1,first\n${`x,later,2\n${good(1000)}`.repeat(400)}`;
  const path = folder(t, { 'in.csv': text })('in.csv');
  for (const threads of [1, 16, 2]) {
    setThreads(threads);
    for (const it of [
      query(path).filter('a + b < 0'),
      query(path).group('note', { a: 'sum(a)', b: 'sum(b)' }),
    ]) {
      t.like(await failureOf(t, () => it), { file: path, line: 400_002, column: 'b' });
    }
  }
});

test('a failure leaves the old output, and no temporary file', async (t) => {
  const at = folder(t, { 'in.csv': `v\n${'1\n'.repeat(500_000)}oops\n`, 'out.csv': 'old' });
  t.like(await t.throwsAsync(query(at('in.csv')).apply({ w: 'v + 1' }).write(at('out.csv'))), {
    line: 500_002,
  });
  t.deepEqual(readdirSync(at()).sort(), ['in.csv', 'out.csv']);
  t.is(readFileSync(at('out.csv'), 'utf8'), 'old');
});

test('under validate, a repeated key is a KEY error that shows it', async (t) => {
  const repeated = { city: ['Lima', 'Oslo', 'Oslo'] };
  for (const [left, right, validate] of [
    [RECORDS, repeated, 'm:1'],
    [RECORDS, repeated, '1:1'],
    [repeated, RECORDS, '1:1'],
  ]) {
    const error = await failureOf(t, () => query(left).join(right, { on: 'city', validate }));
    t.is(error.code, 'ERR_DECKLE_KEY');
    t.regex(error.message, /Oslo/);
  }
});

test('files with conflicting columns are an error that names them', async (t) => {
  const at = folder(t);
  await write(at('numbers.parquet'), { amount: [1] });
  await write(at('lists.parquet'), [{ amount: [1, 2] }]);
  const error = await failureOf(t, () => query(at()));
  t.regex(error.code, /^ERR_DECKLE_/);
  for (const name of ['numbers.parquet', 'lists.parquet', 'amount'])
    t.true(error.message.includes(name), error.message);
});

test('a glob that matches nothing is an error that names it', async (t) => {
  const glob = folder(t, { 'a.csv': 'v\n1\n' })('*.parquet');
  t.true((await failureOf(t, () => query(glob))).message.includes(glob));
});

test('an unknown option is a TYPE error', async (t) => {
  t.is((await failureOf(t, () => query(RECORDS).head(1, { pre: 'city' }))).code, 'ERR_DECKLE_TYPE');
});
