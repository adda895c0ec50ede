/** Records as a table, of which only the fields in use are read. */
import { readPlain } from '../arrays/plain.js';
import { fail, show } from '../errors.js';
import { type Layout, numbers, strings } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { TextBuilder } from '../layouts/text.js';
import { allocate, plainArray } from '../memory.js';
import { isRecord } from '../options.js';
import type { Table } from './tables.js';
import { Workspace } from './workspace.js';

type Row = Record<string, unknown>;

/** The place in `fieldOf` that reads each name. The names that come after the places are taken share the last. */
const sites = new Map<string, number>();
const SITES = 11;
/** Strings are gathered so many at a time, and packed while they are in the cache. */
const BATCH = 1024;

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

/** As `readNumbers`, for strings. They go to the start of `out`, which has room for a batch of them. */
function readStrings(
  rows: ArrayLike<Row>,
  key: string,
  site: number,
  out: string[],
  start: number,
  end: number,
): number {
  let at = start;
  for (; at < end; at++) {
    const value = fieldOf(rows[at], key, site);
    if (typeof value !== 'string') break;
    out[at - start] = value;
  }
  return at;
}

/** One field of some records. */
class FieldReader {
  readonly #site: number;
  #validity: Uint8Array | null = null;

  constructor(
    private readonly rows: ArrayLike<Row>,
    private readonly length: number,
    private readonly key: string,
    private readonly workspace: Workspace,
  ) {
    this.#site = siteOf(key);
  }

  /** Notes a null, and tells whether the row has one. */
  #skipsNull(at: number): boolean {
    if ((fieldOf(this.rows[at], this.key, this.#site) ?? null) !== null) return false;
    this.#validity ??= allocate('uint8', Math.ceil(this.length / 8)).fill(0xff);
    this.#validity[at >> 3] &= ~(1 << (at & 7));
    return true;
  }

  /** Undefined unless it holds only numbers and nulls. */
  #numbers(): Layout | undefined {
    const { rows, key, length } = this;
    const data = new Float64Array(this.workspace.take(8 * length), 0, length);
    for (let at = 0; ; at++) {
      at = readNumbers(rows, key, this.#site, data, at);
      if (at === length) return numbers('float64', data, this.#validity);
      if (!this.#skipsNull(at)) return undefined;
      data[at] = 0;
    }
  }

  /** Undefined unless it holds only strings and nulls. */
  #strings(): Layout | undefined {
    const { rows, key, length, workspace } = this;
    const offsets = new Int32Array(workspace.take(4 * (length + 1)), 0, length + 1);
    const texts = new TextBuilder(new Uint8Array(workspace.take(8 * length)), offsets);
    const batch = plainArray<string>(Math.min(length, BATCH));
    for (let at = 0; at < length; ) {
      const [start, end] = [at, Math.min(length, at + BATCH)];
      at = readStrings(rows, key, this.#site, batch, start, end);
      texts.addRun(batch, 0, at - start);
      if (at === end) continue;
      if (!this.#skipsNull(at++)) return undefined;
      texts.add('');
    }
    const read = texts.finish();
    workspace.replace(read.bytes.buffer);
    return strings(read.bytes, read.offsets, this.#validity);
  }

  read(name: string): Layout {
    const { rows, key, length } = this;
    const isInherited = key in Object.prototype;
    let first: unknown = null;
    for (let at = 0; at < length && first === null && !isInherited; at++)
      first = fieldOf(rows[at], key, this.#site) ?? null;
    const found = typeof first === 'number' ? this.#numbers() : typeof first === 'string' && this.#strings();
    if (found) return found;
    const values = plainArray(length);
    for (let at = 0; at < length; at++)
      values[at] = isInherited && !Object.hasOwn(rows[at], key) ? null : fieldOf(rows[at], key, this.#site);
    return asLists(readPlain(values, `${name}.${key}`));
  }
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
  const column = (key: string, workspace = new Workspace()): Layout | undefined =>
    names.has(key) ? new FieldReader(records, length, key, workspace).read(name) : undefined;
  return { length, names: [...names], column, isPlain: true };
}
