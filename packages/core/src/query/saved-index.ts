/** A saved index as the source of a query. It is a table whose columns are copied from the file as they are used. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { Source } from '../engine/run.js';
import { Feed, type Table, tableOfLayout } from '../engine/tables.js';
import { tabulate } from '../io/tabulate.js';
import { openTable } from '../keys/index-file.js';
import { fromIndex, modelOf } from '../keys/index-model.js';
import type { Fields, Layout } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { sequence } from '../layouts/take.js';

const MAGIC = '\x89DKLIDX\n';

export interface SavedIndex {
  readonly name: string;
  /** The columns that it is on, if it was built with some. */
  readonly on: readonly string[] | undefined;
  source(columns?: readonly string[]): Source;
  close(): void;
}

/** Whether a path names a file that starts as an index does. Any failure is left for whoever opens it. */
export function isSavedIndex(path: string): boolean {
  let fd: number | undefined;
  try {
    // A pipe must not be read here, nor an open descriptor moved.
    if (!statSync(path).isFile()) return false;
    const start = Buffer.alloc(MAGIC.length);
    fd = openSync(path, 'r');
    readSync(fd, start, 0, start.length, 0);
    return start.toString('latin1') === MAGIC;
  } catch {
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function openSavedIndex(name: string): SavedIndex {
  const index = openTable(name, false);
  const { length, names, on } = modelOf(index);
  const rows = (places?: number[]): Layout => fromIndex(index.take(sequence(length), places));
  const column = (own: string): Layout | undefined =>
    names.includes(own) ? asLists((rows([names.indexOf(own)]) as Fields).fields[0]) : undefined;
  const isArray = names.length === 0;
  const source = (columns = names): Source => ({
    open(run) {
      const table: Table = isArray ? tableOfLayout(tabulate(rows())) : { length, names: columns, column };
      return { memory: run.serve(new Feed(table)).request(name, isArray) };
    },
  });
  return { name, on, source, close: () => index.dispose() };
}
