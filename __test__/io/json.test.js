import test from 'ava';
import { Column, Ragged, toArray, toRecords } from 'deckle';
import { read, readBatches, write } from 'deckle/io';
import fc from 'fast-check';
import { same } from '../expect.js';
import { dtypes, folder, gathered, plain, rejects, streamOf } from './scratch.js';

const parse = (text, format = 'json') => read(streamOf(text), { format });

test('records, lines and an object of columns all read as a table', async (t) => {
  const table = { a: [1, 2], b: [null, 'x'] };
  t.deepEqual(plain(await parse('[{"a":1},\n{"b":"x","a":2}]')), table);
  t.deepEqual(plain(await parse('{"a":1}\r\n\r\n{"a":2,"b":"x"}', 'ndjson')), table);
  t.deepEqual(plain(await read(streamOf('\ufeff{\n"a":1\n}\n{"a":2,"b":"x"}'))), table);
  t.deepEqual(plain(await parse('{"a":[1,2],"b":[null,"x"]}')), table);
  t.deepEqual(plain(await parse('[{"a":1,"b":null}]')), { a: [1], b: [null] });
});

test('lists read as a Ragged, or as plain where their depth varies', async (t) => {
  same(t, await parse('[[1,2],[],null,[null]]'), Ragged.from([[1, 2], [], null, [null]]));
  same(t, await parse('["\\ud83d\\ude00\\n"]'), Column.from(['😀\n']));
  t.deepEqual(await parse('[1,[2,[3]]]'), [1, [2, [3]]]);
  t.deepEqual([await parse(' 5 '), await parse('{"a":1}'), toArray(await parse('[]'))], [5, { a: 1 }, []]);
  t.deepEqual(toArray(await parse('[NaN,-Infinity]')), [Number.NaN, -Infinity]);
});

test('integers past 2^53 keep their digits', async (t) => {
  const text =
    '[{"a":9007199254740993,"b":18446744073709551615,"c":123456789012345678901234567890,"d":0.5},{"a":1,"d":9007199254740993}]';
  const table = await parse(text);
  t.deepEqual(dtypes(table), ['int64', 'uint64', 'string', undefined]);
  t.deepEqual(toRecords(table)[0], {
    a: 9007199254740993n,
    b: 2n ** 64n - 1n,
    c: '123456789012345678901234567890',
    d: 0.5,
  });
  const path = folder(t)('a.json');
  await write(path, table);
  t.deepEqual(plain(await read(path)), plain(table));
});

test('malformed JSON is an error with its line and column', async (t) => {
  await rejects(t, parse('[1,\n 2,]'), 'PARSE', /line 2, column 4: expected a value, but found '\]'/);
  await rejects(t, parse('[{"a":1},{"a"'), 'PARSE', /column 14: expected ':', but the file ends/);
  await rejects(t, parse('{"a":1}\n{"a":tru}\n', 'ndjson'), 'PARSE', /line 2, column 6/);
  for (const text of ['[1,2', '[1,', '[1] 2', '[01]', '["a]', '["\\ud800"]', '', '[1.]'])
    await rejects(t, parse(text), 'PARSE');
  await rejects(t, parse('['.repeat(100_000)), 'LIMIT', /64 levels/);
  await rejects(
    t,
    parse(JSON.stringify(Array.from({ length: 20_000 }, (_, at) => ({ [`k${at}`]: 1 })))),
    'LIMIT',
    /different keys/,
  );
});

test('random nested lists come back as they were written', async (t) => {
  const leaf = fc.oneof(
    fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((it) => it + 0),
    fc.string({ unit: 'binary' }),
    fc.boolean(),
    fc.constant(null),
  );
  const { list } = fc.letrec((tie) => ({
    list: fc.array(fc.oneof({ maxDepth: 3 }, leaf, tie('list')), { maxLength: 4 }),
  }));
  const path = folder(t)('a.json');
  for (const value of fc.sample(list, { seed: 3, numRuns: 150 })) {
    t.deepEqual(toArray(await parse(JSON.stringify(value, null, 1))), value);
    await write(path, value);
    t.deepEqual(toArray(await read(path)), value);
  }
});

test('a long array streams, and a late field is found by read and refused by readBatches', async (t) => {
  const records = Array.from({ length: 150_000 }, (_, at) => ({
    n: at,
    s: `a "],[ ${at}`,
    l: at < 140_000 ? [] : ['x'],
  }));
  const batches = await gathered(readBatches(streamOf(JSON.stringify(records))));
  t.true(
    batches.length > 1 &&
      JSON.stringify(batches.flatMap((batch) => toRecords(batch))) === JSON.stringify(records),
  );
  const late = JSON.stringify([...records, { extra: true }]);
  const { extra, l } = await parse(late);
  t.deepEqual([extra.nullCount, extra.at(-1), l.dtype], [150_000, true, 'string']);
  await rejects(t, gathered(readBatches(streamOf(late))), 'PARSE', /'extra'.*`columns`/);
  await rejects(
    t,
    gathered(readBatches(streamOf(JSON.stringify([...records, { n: 'B2' }])))),
    'PARSE',
    /row 150001.*`types`/,
  );
});
