// One table as each kind of source, and ways to run a query on it and compare the results.
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toColumns } from 'deckle';
import { write } from 'deckle/io';
import { query } from 'deckle/query';
import { folder, plain } from '../io/scratch.js';

export const FORMATS = ['csv', 'ndjson', 'parquet', 'arrow'];

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/query/${name}`, import.meta.url));

/** A new folder of files, whose names may hold folders. */
export function tree(t, files) {
  const at = folder(t);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  }
  return at;
}

/** The records themselves, as columns, and as a file of each format. */
export async function inEveryForm(t, records) {
  const at = folder(t);
  const forms = { records, columns: toColumns(records) };
  for (const format of FORMATS) {
    forms[format] = at(`table.${format}`);
    await write(forms[format], forms.columns);
  }
  return forms;
}

/** Columns as batches, whose lengths go round the `sizes`. */
export async function* cut(columns, sizes) {
  const entries = Object.entries(columns);
  for (let start = 0, turn = 0; start < entries[0][1].length; turn++) {
    const end = start + sizes[turn % sizes.length];
    yield Object.fromEntries(entries.map(([name, column]) => [name, column.slice(start, end)]));
    start = end;
  }
}

/** A query from calls such as `['sort', ['a']]`. Every join and diff is with `right`. */
export const queryOf = (source, calls, right, options) =>
  calls.reduce(
    (it, [step, ...args]) =>
      step === 'join' || step === 'diff' ? it[step](right, args[1]) : it[step](...args),
    query(source, options),
  );

/** The result of a query, as plain columns. */
export const result = async (it, options) => plain(await it.toColumns(options));

/** Names in order, nulls, and the bits of every value. It is quick enough for large results. */
export function digestOf(columns) {
  const hash = createHash('sha1');
  for (const [name, column] of Object.entries(columns)) {
    const { dtype, length, offsets, values, validity } = column;
    const valid = new Uint8Array(length).map((_, i) => (validity ? (validity[i >> 3] >> (i & 7)) & 1 : 1));
    hash.update(`${name} ${length}`).update(valid);
    // A column with no value has no type to show.
    if (!valid.includes(1)) continue;
    if (dtype === 'string') {
      hash.update(offsets.map((offset) => offset - offsets[0]));
      hash.update(values.subarray(offsets[0], offsets[length]));
    } else {
      hash.update(new Float64Array(length).map((_, i) => (valid[i] ? Number(values[i]) : 0)));
    }
  }
  return hash.digest('hex');
}

/** The error of a query, whether it comes when a step is added or when the result is asked for. */
export const failureOf = (t, build) => t.throwsAsync(async () => build().toColumns());
