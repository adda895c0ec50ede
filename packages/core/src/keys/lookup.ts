/** Finding queries among keys. */

import { readInt32 } from '../arrays/read.js';
import type { ArrayLike, Data } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { fail } from '../errors.js';
import { type Layout, lists, numbers } from '../layouts/layout.js';
import { pick, sequence, take } from '../layouts/take.js';
import { native } from '../native.js';
import { integer, oneOf, readOptions } from '../options.js';
import { groupFirst } from './grouping.js';
import { ask, checkFound } from './queries.js';
import { type AxisOption, type Keys, readKeys, readOnlyKeys } from './read.js';
import type { AllFound, Contained, Found, FoundOrNull } from './types.js';

export interface MissingOption {
  /** The position given for an absent query, -1 by default, or `'throw'` for a `KEY` error. */
  missing?: number | 'throw';
}

export interface NullMissingOption {
  /** Gives null for an absent query, which `take` turns into null. A typed result is then an int32 Column. */
  missing: null;
}

export type Missing = number | 'throw' | null;

export interface SearchOptions extends AxisOption {
  /** Whether a query goes before the keys that equal it (`'left'`, the default) or after them. */
  side?: 'left' | 'right';
  /** Positions that sort the keys, as `argsort` gives them, when the keys are not sorted themselves. */
  sorter?: ArrayLike;
}

export function readMissing(missing: unknown): Missing {
  if (missing === null) return null;
  if (typeof missing === 'string') return oneOf(missing, 'missing, if not an integer or null,', ['throw']);
  return integer(missing === undefined ? -1 : missing, 'missing', -(2 ** 31), 2 ** 31 - 1);
}

/** Positions as an answer, with absent queries treated as `missing` says. */
export function withMissing(positions: Int32Array, missing: Missing, batch: Keys, keys: Keys): Layout {
  if (missing === null) return numbers('int32', positions, native.takeValidity(null, positions));
  if (missing === 'throw') checkFound(positions, batch, keys);
  return numbers(
    'int32',
    missing === 'throw' || missing === -1 ? positions : native.orElse(positions, missing, 0),
  );
}

const SAMPLE = 1024;

/**
 * Whether the keys, though more than the queries, seem to be so few distinct ones that indexing those beats
 * indexing many queries. A misleading sample costs only time.
 */
function repeatsHeavily(keys: Layout, queries: number): boolean {
  if (queries < 64 * SAMPLE || keys.length <= queries || keys.length > 32 * queries) return false;
  const sample = take(keys, sequence(SAMPLE, 0, Math.floor(keys.length / SAMPLE)));
  return native.group(wire(sample))[1].length <= SAMPLE / 4;
}

/** The first position of each of a batch among the keys, or -1. */
export function firstPositions(keys: Keys, batch: Keys): Int32Array {
  if (!repeatsHeavily(keys.split, batch.split.length))
    return native.indices(wire(keys.split), wire(batch.split));
  const distinct = groupFirst(keys.split);
  return pick(distinct.first, native.indices(wire(distinct.keys), wire(batch.split)));
}

export function positionLists([offsets, positions]: readonly [Int32Array, Int32Array]): Layout {
  return lists(offsets, numbers('int32', positions));
}

/**
 * The first position of each query among the keys, or null.
 * @example indices(['a', 'b'], ['b', 'z'], { missing: null }) // [1, null]
 */
export function indices<K extends Data, Q>(
  keys: K,
  queries: Q,
  options: NullMissingOption & AxisOption,
): FoundOrNull<K, Q>;
/**
 * The first position of each query among the keys, or -1.
 * @example indices([[1, 2], [3, 4]], [[3, 4], [9, 9]]) // [1, -1]
 */
export function indices<K extends Data, Q>(
  keys: K,
  queries: Q,
  options?: MissingOption & AxisOption,
): Found<K, Q>;
export function indices(keys: Data, queries: unknown, options?: { missing?: Missing } & AxisOption): unknown {
  const { missing, axis } = readOptions(options, ['missing', 'axis']);
  const absent = readMissing(missing);
  const among = readKeys(keys, 'keys', axis);
  const answer = (batch: Keys): Layout => withMissing(firstPositions(among, batch), absent, batch, among);
  return ask(among, queries, answer, absent === null);
}

/** Every position of each query among the keys, ascending. */
export function findAll<K extends Data, Q>(keys: K, queries: Q, options?: AxisOption): AllFound<K, Q> {
  const among = readOnlyKeys(keys, options);
  return ask(among, queries, (batch) =>
    positionLists(native.findAll(wire(among.split), wire(batch.split))),
  ) as never;
}

/** Whether each query is among the keys. */
export function contains<K extends Data, Q>(keys: K, queries: Q, options?: AxisOption): Contained<K, Q> {
  const among = readOnlyKeys(keys, options);
  return ask(among, queries, (batch) =>
    numbers('bool', native.areFound(firstPositions(among, batch))),
  ) as never;
}

/**
 * Where each query would be inserted to keep the keys sorted. The keys must be in the order of `sort`;
 * that is not checked.
 */
export function searchsorted<K extends Data, Q>(sorted: K, queries: Q, options?: SearchOptions): Found<K, Q> {
  const { side, sorter, axis } = readOptions(options, ['side', 'sorter', 'axis']);
  const [right, keys] = [
    oneOf(side, 'side', ['left', 'right']) === 'right',
    readKeys(sorted, 'sorted', axis),
  ];
  const order = sorter === undefined ? undefined : readInt32(sorter, 'sorter');
  if (order && order.length !== keys.layout.length) {
    fail('SHAPE', `sorter has ${order.length} positions, but there are ${keys.layout.length} keys`);
  }
  return ask(keys, queries, (batch) =>
    numbers('int32', native.searchsorted(wire(keys.split), wire(batch.split), right, order)),
  ) as never;
}
