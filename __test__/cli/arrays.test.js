import test from 'ava';
import { asarray } from 'deckle';
import { read, write } from 'deckle/io';
import { same } from '../expect.js';
import { shell } from './run.js';

const FILES = { 'rows.json': '[[3,4],[1,2],[3,4]]', 'queries.json': '[[1,9],[3,4]]' };

test('the keyed commands work on the items of arrays', async (t) => {
  const { gives, at } = shell(t, FILES);
  await write(at('rows.npy'), asarray(JSON.parse(FILES['rows.json']), { dtype: 'int16' }));
  await gives('find rows.npy queries.json', ['[-1,0]']);
  await gives('find rows.json queries.json --all', ['[[],[0,2]]']);
  await gives('find - queries.json', ['[-1,1]'], 'a,b\n1,2\n3,4\n');
  await gives('unique rows.npy', ['[[1,2],[3,4]]']);
  await gives('unique rows.json --count --to ndjson', [
    '{"value":[1,2],"count":1}',
    '{"value":[3,4],"count":2}',
  ]);
  await gives('sort rows.json --descending', ['[[3,4],[3,4],[1,2]]']);
  await gives('set difference rows.npy queries.json', ['[[1,2]]']);
  await gives('group rows.npy --by column1', ['column1,count', '1,1', '3,2']);
  await gives('group - --by k --to csv', ['k,count'], '[]');
});

test('apply computes on nested data of any depth', async (t) => {
  const { gives, fails, run, at } = shell(t, { ...FILES, 'y.json': '[10,20,30]' });
  await gives("apply 'x + 4' -", ['[[[4,4,4],[4,4,4]],[[4],[4]]]'], '[[[0,0,0],[0,0,0]],[[0],[0]]]');
  await gives('apply -x -', ['[-1,[-2,[null]]]'], '[1,[2,[null]]]');
  await gives('apply x*2 -', ['10'], '5');
  await run('apply x+y rows.json --var y=y.json -o sum.npy');
  same(
    t,
    await read(at('sum.npy')),
    asarray([
      [13, 14],
      [21, 22],
      [33, 34],
    ]),
  );
  await fails('apply x+y queries.json --var y=y.json', 1, /2 items|3 items/);
});

test('sample gives numbers, or a picture with x to the right and y upward', async (t) => {
  const { gives, fails, run, at } = shell(t);
  await gives('sample a*x+y --min -1,0 --max 1,1 --shape 2,1 --var a=2', ['[[-0.5],[1.5]]']);
  await run("sample 'x + 2*y' --min 0,0 --max 1,1 --shape 4,3 -o f.png");
  const image = await read(at('f.png'));
  const green = (row, column) => image.get(row, column, 1);
  t.deepEqual(image.shape, [3, 4, 3]);
  t.true(green(2, 0) < green(2, 3) && green(2, 3) < green(0, 0) && green(0, 0) < green(0, 3));
  t.is((await run('sample 1 --min 0,0 --max 1,1 --shape 2,2 -o flat.png')).status, 0);
  await fails('sample x --min 0 --max 1 --shape 4 -o f.png', 2, /two axes/);
  await fails('sample x --min 2 --max 1 --shape 4', 2, /axis 0/);
});
