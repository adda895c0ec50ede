import test from 'ava';
import { query } from 'deckle/query';
import { shell } from '../cli/run.js';
import { dtypes, folder } from '../io/scratch.js';
import { failureOf, result } from './sources.js';

const table = { k: ['b', 'a', 'b'], v: [1, 2, 3] };

test('a query is immutable, and can be run again', async (t) => {
  const base = query(table).filter('v > 1');
  const sorted = base.sort('-v');
  t.deepEqual((await result(sorted)).v, [3, 2]);
  t.deepEqual((await result(base)).v, [2, 3]);
  t.deepEqual((await result(sorted)).v, [3, 2]);
});

test('nothing runs until a result is asked for', async (t) => {
  const later = query(folder(t)('absent.csv')).filter('v > 1');
  await t.throwsAsync(later.toColumns(), { code: 'ENOENT' });
});

test('one name will do wherever a list of names is taken', async (t) => {
  const it = query(table);
  t.deepEqual(await result(it.select('v')), { v: [1, 2, 3] });
  t.deepEqual(await result(it.drop('k')), { v: [1, 2, 3] });
  t.deepEqual(await result(it.group('k', { v: 'sum(v)' })), { k: ['a', 'b'], v: [2, 4] });
  t.deepEqual((await result(it.unique('k'))).v, [2, 1]);
  t.deepEqual((await result(it.sort('k'))).v, [2, 1, 3]);
  t.deepEqual((await result(it.head(1, { per: 'k' }))).v, [1, 2]);
});

test('select chooses, renames and orders columns', async (t) => {
  const selected = await result(
    query(table)
      .head(1)
      .select([{ twice: 'v * 2' }, 'v', { name: 'k' }]),
  );
  t.deepEqual(Object.entries(selected), [
    ['twice', [2]],
    ['v', [1]],
    ['name', ['b']],
  ]);
});

test('a minus is descending, unless a column has that very name', async (t) => {
  t.deepEqual((await result(query({ a: [1, 2], '-a': [5, 6] }).sort('-a'))).a, [1, 2]);
});

test('NaN and then null sort last in both directions', async (t) => {
  const it = query({ v: [null, 1, NaN, 3] });
  t.deepEqual((await result(it.sort('v'))).v, [1, 3, NaN, null]);
  t.deepEqual((await result(it.sort('-v'))).v, [3, 1, NaN, null]);
  t.deepEqual((await result(it.sort('-v').head(3))).v, [3, 1, NaN]);
});

test('in memory, names and dtypes are exact', async (t) => {
  const it = query({ n: Int8Array.of(2, 1), x: Float32Array.of(1, 2), code: ['9', '10'] });
  t.deepEqual(dtypes(await it.sort('n').toColumns()), ['int8', 'float32', 'string']);
  t.deepEqual((await result(it.sort('code'))).code, ['10', '9']);
  t.is((await failureOf(t, () => it.sort('N'))).code, 'ERR_DECKLE_KEY');
});

test('on files, names match in any letter case, and cells are typed as the command types them', async (t) => {
  const at = folder(t, { 'in.csv': 'Code,Size\n007,10\n7,9\n07,9.0\n' });
  t.deepEqual(await result(query(at('in.csv')).sort('size')), { Code: ['7', '07', '007'], Size: [9, 9, 10] });
  t.is((await query(at('in.csv')).unique('code').toRecords()).length, 3);
  t.is((await query(at('in.csv')).unique('size').toRecords()).length, 2);
  t.deepEqual(await result(query(at('in.csv')).group([], { total: 'sum(code)' })), { total: [21] });
});

test('text compares with a string in parentheses, and through equal', async (t) => {
  const { gives } = shell(t, { 'in.csv': 'a\nx\ny\n' });
  for (const expression of ['a == "x"', '(a) == "x"', 'equal(a, "x")']) {
    await gives(`apply 'r = ${expression}' in.csv`, ['a,r', 'x,true', 'y,false']);
  }
});

test('validate lets distinct keys through, and 1:1 alone checks the left side', async (t) => {
  const right = { k: ['a', 'b'], w: [10, 20] };
  t.deepEqual((await result(query(table).join(right, { on: 'k', validate: 'm:1' }))).w, [20, 10, 20]);
  t.deepEqual((await result(query(table).head(2).join(right, { on: 'k', validate: '1:1' }))).w, [20, 10]);
});

test('head stops reading when it has enough, and closes its source', async (t) => {
  let closed = false;
  async function* endless() {
    try {
      for (let n = 0; n < 1e5; n++) yield { n: [n] };
      t.fail('the whole source was read');
    } finally {
      closed = true;
    }
  }
  t.deepEqual(await result(query(endless()).filter('n % 2 == 1').head(3)), { n: [1, 3, 5] });
  t.true(closed);
});
