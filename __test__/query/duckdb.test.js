import { readFileSync } from 'node:fs';
import test from 'ava';
import { near } from '../expect.js';
import { FORMATS, inEveryForm, queryOf, result } from './sources.js';

const { orders, users, cases } = JSON.parse(
  readFileSync(new URL('../fixtures/query-duckdb.json', import.meta.url)),
);

for (const form of ['records', 'columns', ...FORMATS]) {
  test(`filters, groups, sorts and joins on ${form} give what DuckDB gives`, async (t) => {
    const left = await inEveryForm(t, orders);
    const right = await inEveryForm(t, users);
    for (const { title, steps, expected } of cases) {
      const actual = await result(queryOf(left[form], steps, right[form]));
      near(t, [title, ...Object.entries(actual)], [title, ...Object.entries(expected)]);
    }
  });
}
