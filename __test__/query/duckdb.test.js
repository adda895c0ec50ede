import { readFileSync } from 'node:fs';
import test from 'ava';
import { near } from '../expect.js';
import { FORMATS, inEveryForm, queryOf, result } from './sources.js';

const { orders, users, cases } = JSON.parse(
  readFileSync(new URL('../fixtures/query-duckdb.json', import.meta.url)),
);

const steps = JSON.parse(readFileSync(new URL('../fixtures/steps.json', import.meta.url)), (_, value) =>
  /^19\d\d-.*Z$/.test(value) && typeof value === 'string' ? new Date(value) : value,
);

for (const form of ['records', 'columns', ...FORMATS]) {
  test(`windows, as-of joins, pivots, explode and diff on ${form} give what DuckDB gives`, async (t) => {
    const tables = {};
    for (const [name, rows] of Object.entries(steps.tables))
      tables[name] = (await inEveryForm(t, rows))[form];
    for (const { title, steps: calls, expected } of steps.cases) {
      const actual = await result(queryOf(tables.events, calls, tables[calls[0][1]]));
      // Dates in CSV and JSON come back as text.
      const [got, want] = /csv|json/.test(form)
        ? JSON.parse(JSON.stringify([actual, expected]))
        : [actual, expected];
      near(t, [title, ...Object.entries(got)], [title, ...Object.entries(want)]);
    }
  });
}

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
