import { readFileSync } from 'node:fs';
import test from 'ava';
import { DataFile } from 'deckle/io';
import { fixture } from '../io/scratch.js';
import { shell } from './run.js';

const copies = (...names) => Object.fromEntries(names.map((name) => [name, readFileSync(fixture(name))]));

for (const name of ['unsupported.arrows', 'unsupported.parquet', 'untyped.parquet']) {
  test(`a command stops at an unreadable column of ${name} only if it uses it`, async (t) => {
    const { gives, fails, run } = shell(t, { ...copies(name), 'cities.csv': 'city\nLima\nOslo\n' });
    await gives(`group ${name} --by city`, ['city,count', 'Oslo,2']);
    await gives(`find ${name} cities.csv --on city`, ['city,index', 'Lima,', 'Oslo,0']);
    await gives(`join cities.csv ${name} --on city --how semi`, ['city', 'Oslo']);
    await fails(`group ${name} --by span`, 1, /column 'span': .*cannot be read/);
    t.regex((await run(`info ${name}`)).out, /^span +unreadable$/m);
  });
}

test('.zst is written and read, and info tells of it', async (t) => {
  const { gives, run, at } = shell(t, { 'a.csv': 'n\n2\n1\n' });
  await gives('sort a.csv -o b.csv.zst', []);
  await gives('convert b.csv.zst c.zst', []);
  await gives('convert - -', ['n', '1', '2'], readFileSync(at('c.zst')));
  t.regex((await run('info b.csv.zst')).out, /^format +csv, compressed with zstd$/m);
  t.like(JSON.parse((await run('info b.csv.zst --to json')).out), { gzipped: false, compression: 'zstd' });
  const file = await DataFile.open(at('c.zst'));
  t.is(file.compression, 'zstd');
  await file.close();
});

test('--compression sets the codec of Parquet, and of nothing else', async (t) => {
  const { gives, fails, at } = shell(t, { 'a.csv': 'n\n2\n1\n' });
  await gives('convert a.csv a.parquet --compression zstd', []);
  t.true(readFileSync(at('a.parquet')).includes(Buffer.from('28b52ffd', 'hex')));
  await fails('convert a.csv b.csv --compression zstd', 2, /--compression is for Parquet/);
});

test('an NPZ file of flat arrays that are equally long is a table', async (t) => {
  const { gives } = shell(t, copies('table.npz'));
  await gives('group table.npz --by city --agg n=sum(n)', ['city,n', 'Lima,2', 'Oslo,5']);
  await gives('sort table.npz --by n --descending -o sorted.npz', []);
  await gives('convert sorted.npz -', ['city,n,day', 'Oslo,4,1969-12-31', 'Lima,2,', 'Oslo,1,2024-03-01']);
});

test('any other NPZ file is listed by info, and refused by the rest', async (t) => {
  const { run, fails } = shell(t, copies('stored.npz', 'table.npz'));
  t.regex((await run('info stored.npz')).out, /^cube +2 × 3 × 4 +int32$/m);
  t.deepEqual(JSON.parse((await run('info stored.npz --to json')).out).arrays[1], {
    name: 'x',
    shape: [2],
    dtype: 'float64',
  });
  for (const line of [
    'sort stored.npz',
    'apply x+1 stored.npz',
    'convert stored.npz -',
    'apply n+y table.npz --var y=stored.npz',
  ])
    await fails(line, 1, /stored\.npz: .*make no table/);
});
