import test from 'ava';
import { toColumns } from 'deckle';
import { LARGE_CHAINS, RIGHT, randomChain, randomRows } from './chains.js';
import { cut, digestOf, FORMATS, inEveryForm, queryOf, result } from './sources.js';

/** JSON text shows the order of the columns, and makes 0 of -0. */
function agrees(t, actual, expected, label) {
  if (JSON.stringify(actual) === JSON.stringify(expected)) return t.pass();
  t.deepEqual(actual, expected, label);
  t.deepEqual(Object.keys(actual), Object.keys(expected), label);
}

test('random chains of steps on columns agree with a naive model', async (t) => {
  for (let seed = 0; seed < 500; seed++) {
    const rows = randomRows(seed, [1, 2, 9, 70, 300][seed % 5]);
    const { calls, expected, label } = randomChain(seed);
    agrees(t, await result(queryOf(toColumns(rows), calls, RIGHT)), expected(rows), label);
  }
});

for (const [at, form] of ['records', ...FORMATS].entries()) {
  test(`random chains of steps on ${form} agree with a naive model`, async (t) => {
    const rows = randomRows(at, 150);
    const left = await inEveryForm(t, rows);
    const right = await inEveryForm(t, RIGHT);
    for (let seed = 1000 * (at + 1); seed < 1000 * (at + 1) + 80; seed++) {
      const { calls, expected, label } = randomChain(seed);
      agrees(t, await result(queryOf(left[form], calls, right[form])), expected(rows), label);
    }
  });
}

test('chains on enough rows for several threads agree with a naive model', async (t) => {
  const rows = randomRows(1, 100_000);
  const columns = toColumns(rows);
  for (const { calls, run } of LARGE_CHAINS) {
    const actual = await queryOf(columns, calls, RIGHT).toRecords();
    t.true(JSON.stringify(actual) === JSON.stringify(run(rows)), JSON.stringify(calls));
  }
});

/** Asserts that random chains give the same bits from each of some other ways to run them. */
async function sameBits(t, chains, variantsOf) {
  const forms = await inEveryForm(t, randomRows(2, 400, { rough: true }));
  for (let seed = 0; seed < chains; seed++) {
    const { calls, label } = randomChain(seed, { rough: true });
    const expected = digestOf(queryOf(forms.columns, calls, RIGHT).toColumnsSync());
    for (const [name, source, options] of variantsOf(forms)) {
      t.is(digestOf(await queryOf(source, calls, RIGHT, options).toColumns()), expected, `${name}, ${label}`);
    }
  }
}

test('a chain gives the same bits from every format', (t) => sameBits(t, 60, Object.entries));

test('a chain gives the same bits however an async iterable is cut', (t) =>
  sameBits(t, 40, ({ columns }) => [[7], [1, 0, 64], [399]].map((sizes) => [sizes, cut(columns, sizes)])));
