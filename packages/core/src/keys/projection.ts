/** Queries for an index that has `on`. Their other fields are never read, so those may hold anything. */
import { Column } from '../arrays/column.js';
import { checkExpandedSize, tooDeep } from '../arrays/measure.js';
import { NDArray } from '../arrays/ndarray.js';
import { itemsOfIterable } from '../arrays/plain.js';
import { Ragged } from '../arrays/ragged.js';
import { isTyped } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { plainArray } from '../memory.js';
import { isRecord } from '../options.js';
import { type Queries, readQueries } from './queries.js';
import type { Keys } from './read.js';

/** Past this many items the queries are measured once, to refuse vast ones before memory runs out. */
const MEASURED_FROM = 1 << 22;

/** The items of a plain list of any kind. An iterator is used up. */
export function plainItems(value: unknown, name: string): ArrayLike<unknown> | undefined {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'object' || value === null || isTyped(value)) return undefined;
  const isContainer = value instanceof NDArray || value instanceof Column || value instanceof Ragged;
  return isContainer ? undefined : itemsOfIterable(value, name);
}

/** The same lists, with each record in them replaced by its key. */
function project(root: unknown, name: string, on: readonly string[]): unknown {
  const template = Object.fromEntries(on.map((field) => [field, null]));
  const unseen = new Set(on);
  let sample: object | undefined;
  let budget = MEASURED_FROM;
  const fieldOf = (record: Record<string, unknown>, field: string): unknown => {
    if (!Object.hasOwn(record, field) && (field in Object.prototype || !(field in record))) return null;
    if (unseen.size > 0) unseen.delete(field);
    return record[field];
  };
  const visit = (value: unknown, depth: number): unknown => {
    if (isRecord(value)) {
      sample ??= value;
      if (on.length === 1) return fieldOf(value, on[0]);
      const key: Record<string, unknown> = { ...template };
      for (const field of on) key[field] = fieldOf(value, field);
      return key;
    }
    const items = plainItems(value, name);
    if (items === undefined) return value;
    if (depth > MAX_DEPTH) tooDeep(name);
    budget -= items.length;
    if (budget < 0) {
      budget = Infinity;
      checkExpandedSize(root, name);
    }
    const keys = plainArray(items.length);
    for (let at = 0; at < items.length; at++) keys[at] = visit(items[at], depth + 1);
    return keys;
  };
  const keys = visit(root, 0);
  if (sample && unseen.size > 0)
    fail('SHAPE', `${name} has the fields ${show(Object.keys(sample))}, but the index is on ${show(on)}`);
  return keys;
}

/** Reads records or columns that have the fields in `on`, or else keys alone. */
export function readQueriesOn(value: unknown, name: string, keys: Keys, on: readonly string[]): Queries {
  const queries = readQueries(project(value, name, on), name, keys);
  if (on.length > 1 || queries.single || !isRecord(value)) return queries;
  if (queries.outer > 0) fail('SHAPE', `${name}.${on[0]} has more levels than ${keys.name}`);
  return { ...queries, name: `${name}.${on[0]}`, form: [queries.form] };
}
