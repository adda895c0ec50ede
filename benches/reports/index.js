// A saved index of 5M rows, keyed by two strings and an integer: what it costs to build, open, share and ask.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { arange, Column, evaluate, KeyIndex, take, toRecords } from 'deckle';
import { temporaryFolder } from '../harness/folder.js';
import { figure, printTable, verdict } from '../harness/table.js';
import { median } from '../harness/timing.js';

const [ROWS, BATCH, SINGLES, PROCESSES] = [5e6, 1e6, 2e5, 4];
const ON = ['shop', 'sku', 'day'];

/** The rows with these numbers. */
function rowsOf(/** @type {Iterable<number>} */ i) {
  const column = (text, dtype) => evaluate(text, { i }, dtype && { dtype });
  const words = (prefix, count) => Column.from(Array.from({ length: count }, (_, at) => `${prefix}-${at}`));
  return {
    shop: take(words('shop', 500), column('i % 500', 'int32')),
    sku: take(words('product', 100_003), column('i % 100003', 'int32')),
    day: column('floor(i / 20000)', 'int32'),
    price: column('i / 100'),
  };
}

const scattered = (count, from = 0) =>
  Float64Array.from({ length: count }, (_, at) => ((from + at) * 2_654_435_761) % ROWS);

/** The median time of an action in ms. @param {() => unknown} action */
async function time(action, repeats = 7) {
  const times = [];
  while (times.length < repeats) {
    const start = performance.now();
    await action();
    times.push(performance.now() - start);
  }
  return median(times);
}

const proportionalSize = (pid) =>
  1024 * Number(/^Pss: +(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]);

/** What some processes hold together, beyond their start, once each has read every page of the file. Linux only. */
async function sharedBytes(/** @type {string} */ path) {
  const readers = Array.from({ length: PROCESSES }, () =>
    fork(import.meta.filename, ['--reader'], { execArgv: [] }),
  );
  const held = async () => {
    await Promise.all(readers.map((reader) => once(reader, 'message')));
    return readers.reduce((sum, { pid }) => sum + proportionalSize(pid), 0);
  };
  const atStart = await held();
  for (const reader of readers) reader.send(path);
  const atEnd = await held();
  for (const reader of readers) reader.kill();
  return atEnd - atStart;
}

if (process.argv[2] === '--reader') {
  process.on('message', (path) => {
    globalThis.index = KeyIndex.open(path, { verify: true });
    for (const row of scattered(SINGLES / 4))
      globalThis.index.get([`shop-${row % 500}`, `product-${row % 100_003}`, Math.floor(row / 20_000)]).price;
    process.send('asked');
  });
  process.send('started');
}

/** @type {import('../run.js').Report} */
export async function report() {
  const [path, table, rows] = [join(temporaryFolder(), 'stock.index'), rowsOf(arange(ROWS)), []];
  const note = (label, value, unit, limit, isMet = value < limit) =>
    rows.push({
      label,
      cells: [`${figure(value)} ${unit}`, ...(limit ? [`${limit} ${unit}`, verdict(isMet)] : [])],
    });

  note('Build', await time(() => new KeyIndex(table, { on: ON }).dispose(), 3), 'ms');
  const memory = new KeyIndex(table, { on: ON });
  note('`save`', await time(() => memory.save(path), 1), 'ms');
  const { size } = statSync(path);
  note('The file', size / 1e6, 'MB');
  if (process.platform === 'linux')
    note(`${PROCESSES} processes, over the file`, (await sharedBytes(path)) / size, '×', 1.3);
  const opened = [];
  note('`open`', await time(() => opened.push(KeyIndex.open(path))), 'ms', 10);
  note('`open` with `verify`', await time(() => opened.push(KeyIndex.open(path, { verify: true }))), 'ms');

  const [mapped] = opened;
  const singles = toRecords(rowsOf(scattered(SINGLES, BATCH)));
  const getEach = (index) => () => {
    for (const row of singles)
      if (index.get(row).price !== row.price) throw new Error('get gave another row');
  };
  note('`get` of one record, mapped', (1000 * (await time(getEach(mapped), 5))) / SINGLES, 'µs', 5);
  note('`get` of one record, in memory', (1000 * (await time(getEach(memory), 5))) / SINGLES, 'µs', 5);

  const positions = scattered(BATCH);
  const batch = rowsOf(positions);
  if (mapped.indices(batch).some((found, at) => found !== positions[at]))
    throw new Error('indices gave another row');
  for (const method of ['indices', 'get']) {
    const times = [[], []];
    for (let turn = 0; turn < 9; turn++)
      for (const [at, index] of [mapped, memory].entries())
        times[at].push(await time(() => index[method](batch), 1));
    const [ofMapped, ofMemory] = times.map(median);
    note(`\`${method}\` of 1M rows, mapped`, ofMapped, 'ms');
    note('Its speed, over that in memory', ofMemory / ofMapped, '×', 0.8, ofMemory / ofMapped >= 0.8);
  }
  await printTable(['An index of 5M rows', 'Median', 'Limit', 'Met'], rows, async ({ cells }) => cells);
}
