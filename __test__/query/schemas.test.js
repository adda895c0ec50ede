import test from 'ava';
import { read, write } from 'deckle/io';
import { query } from 'deckle/query';
import { shell } from '../cli/run.js';
import { folder } from '../io/scratch.js';
import { contentOf } from './arrow-files.js';
import { fixture } from './sources.js';

/** The ids are 3, 1, 2 and 0, and the last row is otherwise null. */
const ALL = [0, 1, 2, 3];
const IDS = 'id\n0\n3\n2\n';

/** Asserts that a Parquet or Arrow file holds these rows of a fixture, with the types that pyarrow reads. */
async function holds(t, path, name, rows) {
  const arrow = path.endsWith('.arrow') ? path : `${path}.arrow`;
  if (arrow !== path) await query(path).write(arrow);
  t.deepEqual(contentOf(arrow), contentOf(fixture(`${name}.arrow`), rows), path);
}

for (const [name, title] of [
  ['types', 'every type that pyarrow writes'],
  ['annotated', 'the types of a file with no Arrow schema'],
]) {
  const input = fixture(`${name}.parquet`);

  for (const [words, rows] of [
    [`convert '${input}'`, ALL],
    [`sort '${input}' --by id -o`, [3, 1, 2, 0]],
    [`unique '${input}' --on id --order first -o`, ALL],
    [`filter 'id != 1' '${input}' -o`, [0, 2, 3]],
    [`join '${input}' ids.csv --on id -o`, [0, 2, 3]],
  ]) {
    test(`the command ${words.split(' ')[0]} keeps ${title}`, async (t) => {
      const { at, gives } = shell(t, { 'ids.csv': IDS });
      await gives(`${words} out.parquet`, []);
      await holds(t, at('out.parquet'), name, rows);
    });
  }

  test(`the steps of a query keep ${title}`, async (t) => {
    const at = folder(t);
    const twice = query([input, input]);
    for (const [step, it, rows] of [
      ['none', query(input), ALL],
      ['from-arrow', query(fixture(`${name}.arrow`)), ALL],
      ['sort', twice.sort('-id').head(3), [0, 0, 2]],
      ['unique', twice.unique('id'), [3, 1, 2, 0]],
      ['unique-rows', twice.unique(undefined, { order: 'first' }), ALL],
      ['apply', query(input).apply({ extra: 'id * 2' }).filter('extra < 5').drop('extra'), [1, 2, 3]],
      ['no-rows', query(input).filter('id < 0'), []],
      ['right-side', query({ id: Int32Array.of(2, 3, 2) }).join(input, { on: 'id' }), [2, 0, 2]],
    ]) {
      for (const path of [at(`${step}.parquet`), at(`${step}.arrow`)]) {
        await it.write(path);
        await holds(t, path, name, rows);
      }
    }
  });

  test(`writing what was read keeps ${title}`, async (t) => {
    const at = folder(t);
    for (const path of [at('read.parquet'), at('read.arrow')]) {
      await write(path, await read(input));
      await holds(t, path, name, ALL);
    }
    await write(at('columns.parquet'), await query(input).toColumns());
    await holds(t, at('columns.parquet'), name, ALL);
  });
}

test('columns that are passed on come back as read gives them', async (t) => {
  const described = (columns) =>
    Object.entries(columns).map(([name, it]) => [name, it.dtype, it.toArray?.() ?? it]);
  const input = fixture('types.parquet');
  t.deepEqual(described(await query(input).filter('id >= 0').toColumns()), described(await read(input)));
});
