import { readFileSync } from 'node:fs';
import test from 'ava';
import { Ragged } from 'deckle';
import { read, write } from 'deckle/io';
import { query } from 'deckle/query';
import { shell } from '../cli/run.js';
import { folder, rejects } from '../io/scratch.js';
import { seeded, times } from '../model/draws.js';
import { fixture, result, tree } from './sources.js';

test('a pivot of a large table agrees with a naive model, and later steps see its columns', async (t) => {
  const random = seeded(1);
  const table = { r: times(200_000, () => random(30_000)), c: times(200_000, () => 'cab'[random(3)]) };
  const cells = new Map();
  for (const [at, r] of table.r.entries()) {
    const row = cells.get(r) ?? cells.set(r, { r, a: null, b: null, c: null }).get(r);
    row[table.c[at]]++;
  }
  const wide = query(table).pivot({ rows: 'r', columns: 'c', value: 'count()' });
  const expected = [...cells.values()].sort((a, b) => a.r - b.r);
  t.is(JSON.stringify(await wide.toRecords()), JSON.stringify(expected));
  t.deepEqual(wide.group([], { all: 'sum(a) + sum(b) + sum(c)' }).toRecordsSync(), [{ all: 200_000 }]);
});

test('the columns of a pivot are in the order of their values, and no name is lost', async (t) => {
  const at = folder(t);
  const header = async (table, options) => {
    await query(table)
      .pivot({ columns: 'c', value: 'count()', ...options })
      .write(at('a.csv'));
    return readFileSync(at('a.csv'), 'utf8').split('\n')[0];
  };
  t.is(await header({ r: [1, 1, 1], c: [10, null, 9] }, { rows: 'r' }), 'r,9,10,null');
  t.is(await header({ r: [1, 1, 1], c: ['r', 'null', null] }, { rows: 'r' }), 'r,null,r_2,null_2');
  t.is(await header({ c: [new Date(0), new Date(-864e5)] }), '1969-12-31,1970-01-01');
  t.is(await header({ c: ['b', 'a'], d: [true, false] }, { columns: ['c', 'd'] }), 'a_false,b_true');
});

test('names that come from data stay text in objects, spreadsheets and terminals', async (t) => {
  const { at, run, fails } = shell(t, { 'a.csv': 'c\n__proto__\n=1+1\nconstructor\n\u001b[2J\n' });
  const wide = query(at('a.csv')).pivot({ columns: 'c', value: 'count()' });
  const names = ['\u001b[2J', '=1+1', '__proto__', 'constructor'];
  for (const made of [(await wide.toRecords())[0], await wide.toColumns()]) {
    t.deepEqual(Object.keys(made), names);
    t.is(Object.getPrototypeOf(made), Object.prototype);
  }
  t.regex((await run('pivot a.csv --columns c --spreadsheet')).out, /,"?'=1\+1"?,__proto__/);
  t.deepEqual(Object.keys(JSON.parse((await run('pivot a.csv --columns c --to ndjson')).out)), names);
  await fails('pivot a.csv --columns c then drop z', 2, /^(?:(?!\p{Cc}).|\n)*\[2J/u);
});

test('a pivot with too many columns or cells is refused before it is built', async (t) => {
  const many = new Int32Array(300_000).map((_, at) => at);
  const run = (table) => query(table).pivot({ rows: 'r', columns: 'c', value: 'count()' }).toColumns();
  await rejects(t, run({ r: new Int32Array(many.length), c: many }), 'LIMIT', /300000 columns/);
  await rejects(t, run({ r: many, c: many.map((it) => it % 9000) }), 'LIMIT', /9000 columns of 300000 rows/);
});

test('explode gives a row for each item, however long the lists', async (t) => {
  const random = seeded(2);
  const lists = times(50_000, (at) =>
    at % 9 ? times(at === 7 ? 600_000 : random(4), () => random(99)) : null,
  );
  const { id, a, b } = await result(
    query({ id: [...lists.keys()], a: Ragged.from(lists), b: lists }).explode(['a', 'b']),
  );
  t.is(`${id}`, `${lists.flatMap((list, at) => (list ?? []).map(() => at))}`);
  for (const column of [a, b]) t.is(`${column}`, `${lists.flatMap((list) => list ?? [])}`);
});

test('explode refuses values that are no lists, and lists of unequal length', async (t) => {
  const table = query({ a: [[1], [2, 3]], b: [[1], [2]], c: [1, 2] });
  await rejects(t, table.explode('c').toColumns(), 'TYPE', /'c' must hold lists/);
  await rejects(t, table.explode(['a', 'b']).toColumns(), 'SHAPE', /'a' has 2, and 'b' has 1/);
});

test('a diff of large tables agrees with a naive model', async (t) => {
  const random = seeded(3);
  const draw = () =>
    times(90_000, (id) => ({ id, a: [null, Number.NaN, 1][random(3)], b: 'xxxy'[random(4)] })).filter(() =>
      random(20),
    );
  const [old, now] = [draw(), draw().reverse()];
  const [before, after] = [old, now].map((rows) => new Map(rows.map((it) => [it.id, it])));
  const expected = times(90_000, (id) => {
    const [a, b] = [before.get(id), after.get(id)];
    if (!a || !b) return a || b ? { ...(a ?? b), change: a ? 'removed' : 'added', columns: [] } : [];
    const columns = ['a', 'b'].filter((name) => !Object.is(a[name], b[name]));
    return columns.length > 0 ? { ...b, change: 'changed', columns } : [];
  }).flat();
  t.is(JSON.stringify(await query(old).diff(now, { on: 'id' }).toRecords()), JSON.stringify(expected));
});

test('a diff refuses repeated keys, clashing names and unlike columns', async (t) => {
  const run = (old, now) => query(old).diff(now, { on: 'id' }).toColumns();
  await rejects(t, run({ id: [1] }, { id: [2, 2] }), 'KEY', /2 is in the new table more than once/);
  await rejects(t, run({ id: [1], change: [1] }, { id: [1], change: [1] }), 'KEY', /'change'/);
  await rejects(t, run({ id: [1] }, { id: [1], z: [1] }), 'KEY', /'z'/);
  await rejects(t, run({ id: [1], z: [1] }, { id: [1] }), 'KEY', /'z'/);
});

test('a table differs in nothing from its copy in another format', async (t) => {
  const at = folder(t);
  await write(at('a.parquet'), await read('examples/sales.csv'));
  t.deepEqual(await query('examples/sales.csv').diff(at('a.parquet'), { on: 'order' }).toRecords(), []);
  t.deepEqual(
    await query(fixture('types.parquet')).diff(fixture('types.arrow'), { on: 'id' }).toRecords(),
    [],
  );
});

test('paths reach into structs and lists of structs, and a column of that very name wins', async (t) => {
  const rows = [
    { user: { name: 'Al', home: { zip: 7 } }, Jet: [{ pt: 1 }, { pt: 5 }], 'a.b': 1, a: { b: 2 } },
    { user: null, Jet: [], 'a.b': 3, a: { b: 4 } },
  ];
  const at = tree(t, { 'a.ndjson': rows.map((it) => `${JSON.stringify(it)}\n`).join('') });
  await query(at('a.ndjson')).write(at('a.parquet'));
  for (const source of [rows, at('a.ndjson'), at('a.parquet')]) {
    const chosen = query(source).select([
      'user.name',
      { zip: 'user.home.zip + 1', pt: 'Jet.pt * 2', own: 'a.b' },
    ]);
    t.deepEqual(await result(chosen), {
      'user.name': ['Al', null],
      zip: [8, null],
      pt: [[2, 10], []],
      own: [1, 3],
    });
    t.deepEqual(await result(query(source).explode('Jet').group('user.name', { top: 'max(Jet.pt)' })), {
      'user.name': ['Al'],
      top: [5],
    });
    await rejects(t, query(source).filter('`user.name` == "Al"').toColumns(), 'KEY', /user\.name/);
  }
  for (const source of [at('a.ndjson'), at('a.parquet')]) {
    const columns = await read(source, { columns: ['Jet.pt', 'user.home.zip'] });
    t.true(columns['Jet.pt'] instanceof Ragged);
    t.deepEqual(
      Object.values(columns).map((it) => it.toArray()),
      [
        [[1, 5], []],
        [7, null],
      ],
    );
  }
  await rejects(t, read(at('a.parquet'), { columns: ['Jet.eta'] }), 'KEY', /eta/);
});

test('each of these steps is a command', async (t) => {
  const { gives, fails } = shell(t, {
    'a.csv':
      'id,day,city,price\n1,2024-03-01,Oslo,1.50\n2,2024-03-09,Oslo,4\n3,2024-03-04,Oslo,2.5\n4,2024-03-04,Lima,7\n',
    'b.csv': 'id,day,city,price\n1,2024-03-01,Oslo,1.5\n2,2024-03-09,Rome,4\n3,2024-03-04,Oslo,2.5\n',
    'rates.csv': 'since,rate\n2024-03-03,9\n',
    'n.ndjson': '{"a":{"b":[1,2]},"c":[3,4]}\n',
  });
  await gives(
    "window 'week=mean(price),was=lag(price)' a.csv --by city --order day --range 7d then select week,was",
    ['week,was', '1.5,', '3.25,2.5', '2,1.50', '7,'],
  );
  await gives('window n=count() a.csv --rows Infinity --order -price then select n', [
    'n',
    '4',
    '2',
    '3',
    '1',
  ]);
  await gives('join a.csv rates.csv --asof day=since --tolerance 2d then select id,rate', [
    'id,rate',
    '1,',
    '2,',
    '3,9',
    '4,9',
  ]);
  await gives("pivot a.csv --rows city --columns day --value 'sum(price)'", [
    'city,2024-03-01,2024-03-04,2024-03-09',
    'Lima,,7,',
    'Oslo,1.5,2.5,4',
  ]);
  await gives('diff a.csv b.csv --on id then explode columns', [
    'id,day,city,price,change,columns',
    '2,2024-03-09,Rome,4,changed,city',
  ]);
  await gives("apply 'd=a.b + c' n.ndjson then explode d then select d --to csv", ['d', '4', '6']);
  await fails('window n=count() a.csv --order day --range 7days', 2, /--range has the unit 'days'/);
  await fails('join a.csv b.csv', 2, /--on/);
  await fails('diff a.csv b.csv --on city', 1, /'Oslo' is in the old table more than once/);
});
