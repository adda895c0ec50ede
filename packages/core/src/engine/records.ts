/** Records as a table, of which only the fields in use are read. */
import { readPlain } from '../arrays/plain.js';
import { fail, show } from '../errors.js';
import { type Layout, numbers } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { allocate, plainArray } from '../memory.js';
import { isRecord } from '../options.js';
import type { Table } from './tables.js';

type Row = Record<string, unknown>;

/** The place in `fieldOf` that reads each name. The names that come after the places are taken share the last. */
const sites = new Map<string, number>();
const SITES = 11;

/** V8 makes `row[key]` as quick as `row.name` where it has seen only one key, so each name gets a read of its own. */
function fieldOf(row: Row, key: string, site: number): unknown {
  if (site < 4) return site < 2 ? (site < 1 ? row[key] : row[key]) : site < 3 ? row[key] : row[key];
  if (site < 8) return site < 6 ? (site < 5 ? row[key] : row[key]) : site < 7 ? row[key] : row[key];
  return site < 10 ? (site < 9 ? row[key] : row[key]) : site < 11 ? row[key] : row[key];
}

function siteOf(key: string): number {
  if (sites.size < SITES && !sites.has(key)) sites.set(key, sites.size);
  return sites.get(key) ?? SITES;
}

/** Reads for as long as the values are numbers, and gives the row reached. */
function readNumbers(
  rows: ArrayLike<Row>,
  key: string,
  site: number,
  out: Float64Array,
  start: number,
): number {
  let at = start;
  for (; at < out.length; at++) {
    const value = fieldOf(rows[at], key, site);
    if (typeof value !== 'number') break;
    out[at] = value;
  }
  return at;
}

/** A field that holds only numbers and nulls, or else undefined. */
function numbersOf(rows: ArrayLike<Row>, length: number, key: string, site: number): Layout | undefined {
  const data = allocate('float64', length);
  let validity: Uint8Array | null = null;
  for (
    let at = readNumbers(rows, key, site, data, 0);
    at < length;
    at = readNumbers(rows, key, site, data, at + 1)
  ) {
    if ((fieldOf(rows[at], key, site) ?? null) !== null) return undefined;
    validity ??= allocate('uint8', Math.ceil(length / 8)).fill(0xff);
    validity[at >> 3] &= ~(1 << (at & 7));
  }
  return numbers('float64', data, validity);
}

function columnOf(rows: ArrayLike<Row>, length: number, key: string, name: string): Layout {
  const [site, isInherited] = [siteOf(key), key in Object.prototype];
  const mayBeNumbers = !isInherited && length > 0 && typeof (fieldOf(rows[0], key, site) ?? 0) === 'number';
  const found = mayBeNumbers && numbersOf(rows, length, key, site);
  if (found) return found;
  const values = plainArray(length);
  for (let at = 0; at < length; at++)
    values[at] = isInherited && !Object.hasOwn(rows[at], key) ? null : fieldOf(rows[at], key, site);
  return asLists(readPlain(values, `${name}.${key}`));
}

function checkRecords(records: ArrayLike<unknown>, name: string): asserts records is ArrayLike<Row> {
  for (let at = 0; at < records.length; at++) {
    const record = records[at];
    if (
      typeof record !== 'object' ||
      record === null ||
      Array.isArray(record) ||
      (at === 0 && !isRecord(record))
    )
      fail('TYPE', `${name}[${at}] must be a record, but is ${show(record)}`);
  }
}

/** Every field that any of the first so many records has. */
function namesOf(rows: ArrayLike<Row>, count: number): Set<string> {
  const names = new Set<string>();
  let latest: string[] = [];
  for (let row = 0; row < count; row++) {
    let at = 0;
    for (const key in rows[row]) {
      if (key === latest[at++]) continue;
      latest = Object.keys(rows[row]);
      for (const own of latest) names.add(own);
      break;
    }
  }
  return names;
}

/** With `isGuessed`, its columns are those of the first record, which spares a look at every field of the others. */
export function tableOfRecords(records: ArrayLike<unknown>, name: string, isGuessed = false): Table {
  checkRecords(records, name);
  const { length } = records;
  const names = namesOf(records, isGuessed ? Math.min(length, 1) : length);
  const column = (key: string): Layout | undefined =>
    names.has(key) ? columnOf(records, length, key, name) : undefined;
  return { length, names: [...names], column, isPlain: true };
}
