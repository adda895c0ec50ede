import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import test from 'ava';
import { asarray, Column, Ragged } from 'deckle';
import { fromArrow, toArrow } from 'deckle/arrow';
import { read } from 'deckle/io';
import { refuses, same } from '../expect.js';
import { fixture, plain } from '../io/scratch.js';

test('numbers, strings and offsets are shared both ways', (t) => {
  const [values, names, lists] = [
    Float64Array.of(1, 2, 3),
    Column.from(['a', null, 'né']),
    Ragged.from([[1], [], [2, 3]]),
  ];
  const table = toArrow({ values, names, lists });
  t.true(table instanceof arrow.Table);
  t.deepEqual([...table.getChild('names')], ['a', null, 'né']);
  const back = fromArrow(table);
  t.is(back.values.values.buffer, values.buffer);
  t.is(back.names.values.buffer, names.values.buffer);
  t.is(back.lists.offsets.buffer, lists.offsets.buffer);
  same(t, back.lists, lists);
});

test("pyarrow's table, in several chunks, is what the file reads as", async (t) => {
  const table = arrow.tableFromIPC(readFileSync(fixture('plain.arrow')));
  const columns = table.schema.names.filter((name) => name !== 'money');
  const expected = plain(await read(fixture('plain.arrow'), { columns }));
  t.deepEqual(plain(fromArrow(table.select(columns))), expected);
  t.deepEqual(plain(fromArrow(arrow.tableFromIPC(arrow.tableToIPC(toArrow(expected))))), expected);
  refuses(t, () => fromArrow(table), 'UNSUPPORTED', /table\.money/);
});

test('slices at any bit offset keep their values and nulls', (t) => {
  const items = Array.from({ length: 20 }, (_, at) => (at % 3 ? at : null));
  for (const make of [
    (n) => n,
    (n) => n % 2 === 0,
    (n) => `s${n}`,
    (n) => [n, n + 1],
    (n) => new Date(n),
    (n) => ({ n }),
  ]) {
    const values = items.map((n) => (n === null ? null : make(n)));
    for (const start of [0, 3, 9, 20]) {
      t.deepEqual(
        plain({ it: fromArrow(toArrow({ values }).getChild('values').slice(start, 20)) }).it,
        values.slice(start),
      );
    }
  }
  t.deepEqual([...toArrow(Column.from(['a', null, 'b', 'c']).slice(1, 3))], [null, 'b']);
  t.deepEqual(fromArrow(arrow.vectorFromArray(['b', null, 'a', 'b']).slice(1)).toArray(), [null, 'a', 'b']);
  t.deepEqual(
    fromArrow(
      toArrow(
        asarray([
          [1, 2],
          [3, 4],
        ]),
      ).slice(1),
    ).toArray(),
    [[3, 4]],
  );
});

test('what Arrow or a date cannot hold is refused', (t) => {
  refuses(t, () => toArrow(['\ud800']), 'RANGE', /lone surrogate/);
  refuses(t, () => toArrow([1, 'a']), 'TYPE', /mixes/);
  refuses(t, () => fromArrow([1]), 'TYPE', /Arrow table or vector/);
  const fine = arrow.makeVector(
    arrow.makeData({ type: new arrow.TimestampMicrosecond(), data: BigInt64Array.of(1001n) }),
  );
  refuses(t, () => fromArrow(fine), 'RANGE', /finer/);
});

test('a program that requires apache-arrow gets tables of that copy', (t) => {
  const program = `const { tableFromIPC, tableToIPC } = require('apache-arrow');
    tableFromIPC(tableToIPC(require('deckle/arrow').toArrow({ a: [7] }))).getChild('a').get(0)`;
  t.is(execFileSync(process.execPath, ['--print', program], { encoding: 'utf8' }), '7\n');
});

const REQUIRE = "const require = (await import('node:module')).createRequire(process.cwd() + '/');";
const PROGRAMS = {
  'imports it, while something else requires it': [
    'module',
    `import * as arrow from 'apache-arrow'; import { toArrow } from 'deckle/arrow'; ${REQUIRE}
    require('apache-arrow'); const table = toArrow({ a: [7] });`,
  ],
  'imports deckle, but only requires it': [
    'module',
    `import { toArrow } from 'deckle/arrow'; ${REQUIRE}
    const arrow = require('apache-arrow'); const table = toArrow({ a: [7] });`,
  ],
  'requires it, while something else imports it': [
    'commonjs',
    `await import('apache-arrow'); const arrow = require('apache-arrow');
    const table = require('deckle/arrow').toArrow({ a: [7] });`,
  ],
  'requires deckle, but only imports it': [
    'commonjs',
    "const arrow = await import('apache-arrow'); const table = require('deckle/arrow').toArrow({ a: [7] });",
  ],
  'requires it only after the call': [
    'commonjs',
    "const table = require('deckle/arrow').toArrow({ a: [7] }); const arrow = require('apache-arrow');",
  ],
};

for (const [title, [type, start]] of Object.entries(PROGRAMS)) {
  test(`toArrow gives a program its own copy of apache-arrow when it ${title}`, (t) => {
    const body = `${start} console.log(Object.getPrototypeOf(table) === arrow.Table.prototype);`;
    const program = type === 'module' ? body : `(async () => { ${body} })()`;
    t.is(
      execFileSync(process.execPath, [`--input-type=${type}`, '--eval', program], { encoding: 'utf8' }),
      'true\n',
    );
  });
}

test('dates and timestamps that are held as pairs of int32, as in apache-arrow 15, keep their values', (t) => {
  const millis = [Date.parse('2024-03-01T10:00:00.250Z'), -1];
  for (const type of [new arrow.DateMillisecond(), new arrow.TimestampMillisecond()]) {
    const data = arrow.makeData({ type, data: BigInt64Array.from(millis, BigInt) });
    Object.assign(data, { values: new Int32Array(data.values.buffer), stride: 2 });
    t.deepEqual(
      fromArrow(new arrow.Vector([data])).toArray(),
      millis.map((it) => new Date(it)),
    );
  }
});
