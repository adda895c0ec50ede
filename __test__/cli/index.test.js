import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { asarray, KeyIndex } from 'deckle';
import { BINARY, shell, wordsOf } from './run.js';

const FILES = {
  'stock.csv': 'Shop,sku,price\neast,1,2.5\nwest,1,3\neast,1,9\neast,2,4\n',
  'orders.csv': 'id,sku,Shop\n7,2,east\n8,5,east\n9,1,east\n',
  'pairs.json': '[[3,4],[0,0]]',
  'skus.json': '[2,9]',
};

test('index saves a table that the library opens', async (t) => {
  const { at, gives } = shell(t, FILES);
  await gives('index stock.csv --on shop,sku -o stock.index', []);
  t.deepEqual(KeyIndex.open(at('stock.index'), { verify: true }).get(['west', 1]), {
    Shop: 'west',
    sku: 1,
    price: 3,
  });
  await gives('index stock.csv stock.csv --on sku --type sku=string -o stock.index', []);
  t.deepEqual(KeyIndex.open(at('stock.index')).findAll('2'), [3, 7]);
});

test('find and join take an index as they take its table, and on its columns by default', async (t) => {
  const { run, gives } = shell(t, FILES);
  await gives('index stock.csv --on Shop,sku -o stock.index', []);
  await gives('find stock.index orders.csv', ['id,sku,Shop,index', '7,2,east,3', '8,5,east,', '9,1,east,0']);
  for (const [line, on] of [
    ['find TABLE orders.csv --all', '--on Shop,sku'],
    ['find TABLE orders.csv --on sku', ''],
    ['join orders.csv TABLE', '--on Shop,sku'],
    ['join orders.csv TABLE --on sku --how outer', ''],
    ['head 2 orders.csv then join TABLE --how anti', '--on Shop,sku'],
  ]) {
    const { out, status } = await run(`${line.replace('TABLE', 'stock.csv')} ${on}`);
    t.is(status, 0);
    await gives(line.replace('TABLE', 'stock.index'), out.trimEnd().split('\n'));
  }
});

test('an array is found in an index of arrays, or among the keys of a table', async (t) => {
  const { at, gives } = shell(t, FILES);
  await new KeyIndex(
    asarray([
      [1, 2],
      [3, 4],
    ]),
  ).save(at('points'));
  await gives('find points pairs.json --to ndjson', ['1', '-1']);
  await gives('index stock.csv --on sku -o stock.index', []);
  await gives('find stock.index skus.json --to ndjson', ['3', '-1']);
});

test('mistakes with an index are named', async (t) => {
  const { at, gives, fails } = shell(t, FILES);
  await fails('index stock.csv -o stock.index', 2, /--on/);
  await fails('index stock.csv --on sku', 2, /--output/);
  await fails('index stock.csv --on skew -o stock.index', 2, /skew.*price/);
  await fails('index stock.csv --on sku -o stock.csv', 2, /format of its own/);
  await gives('index stock.csv --on sku -o stock.index', []);
  for (const line of [
    'sort stock.index --by sku',
    'info stock.index',
    'join stock.index orders.csv --on sku',
  ])
    await fails(line, 1, /stock.index: this is an index/);
  writeFileSync(at('short'), readFileSync(at('stock.index')).subarray(0, -9));
  await fails('join orders.csv short', 1, /short: the index is cut short/);
});

// Windows cannot rename over a file that is open. Linux can, but shows which are.
(process.platform === 'linux' ? test : test.skip)('no input is open when the output takes its place', (t) => {
  const spy = `
    const fs = require('node:fs');
    const { rename } = fs.promises;
    fs.promises.rename = (from, to) => {
      const open = fs.readdirSync('/proc/self/fd').flatMap((fd) => { try { return fs.readlinkSync('/proc/self/fd/' + fd); } catch { return []; } });
      console.log([...open, fs.readFileSync('/proc/self/maps', 'utf8')].some((it) => it.includes(fs.realpathSync(to))) ? 'open' : 'closed');
      return rename(from, to);
    };`;
  const { at } = shell(t, { ...FILES, 'spy.cjs': spy, 'copy.parquet': '', table: FILES['stock.csv'] });
  for (const line of [
    'sort stock.csv --by sku -o stock.csv',
    'convert stock.csv copy.parquet',
    'join orders.csv copy.parquet --on sku -o copy.parquet',
    'find pairs.json pairs.json -o pairs.json',
    'index table --on sku -o table',
    'join orders.csv table -o table',
  ]) {
    const words = ['--require', at('spy.cjs'), BINARY, ...wordsOf(line)];
    t.is(execFileSync(process.execPath, words, { cwd: at(), encoding: 'utf8' }), 'closed\n', line);
  }
});
