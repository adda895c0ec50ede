/** Arrays of keys as sets. Each result is sorted, distinct, and in the form of the first set. */
import { NDArray } from '../arrays/ndarray.js';
import type { Data, Same } from '../arrays/types.js';
import { fail } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import type { Layout } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { isRecord, readOptions } from '../options.js';
import { countLayout, orderOf } from './grouping.js';
import { firstPositions } from './lookup.js';
import { pairWith, storedLike } from './pairing.js';
import { type AxisOption, asKeys, type Keys, readKeys, writeKeys } from './read.js';

/** Further sets, and last the options: a plain object that holds no array. */
export type MoreSets = (Data | AxisOption | undefined)[];

function readSets(operands: readonly unknown[]): Keys[] {
  const last = operands.at(-1);
  const hasOptions =
    operands.length > 1 &&
    (last === undefined ||
      (isRecord(last) && Object.values(last).every((value) => typeof value !== 'object' || value === null)));
  const { axis } = readOptions(hasOptions ? (last as AxisOption) : undefined, ['axis']);
  if (operands[0] === undefined) fail('TYPE', 'at least one set of keys is needed');
  const first = readKeys(operands[0], 'sets[0]', axis);
  const others = operands.slice(1, hasOptions ? -1 : undefined);
  return [
    first,
    ...others.map((set, at) =>
      pairWith(first, readKeys(set, `sets[${at + 1}]`, set instanceof NDArray ? axis : undefined)),
    ),
  ];
}

function distinct({ layout, split }: Keys, sorted = false): Layout {
  return countLayout(layout, sorted, split).keys;
}

function writeSorted(layout: Layout, first: Keys): never {
  return writeKeys(take(layout, orderOf(layout)), first) as never;
}

/** The distinct keys of each set, end to end. */
function pooled(sets: readonly Keys[]): Keys {
  const layout = concatenate(sets.map((set) => storedLike(distinct(set), sets[0].layout)));
  return asKeys({ form: sets[0].form, layout, name: 'the sets' });
}

/** The keys of the first set that every other one holds, or that none does. */
function sifted([first, ...others]: readonly Keys[], held: boolean): never {
  let kept = distinct(first);
  for (const other of others) {
    kept = take(
      kept,
      native.positionsWhere(firstPositions(other, asKeys({ ...first, layout: kept })), -1, !held),
    );
  }
  return writeSorted(kept, first);
}

/** The keys that are in any set, in a dtype that holds them all exactly. */
export function union<K extends Data>(first: K, ...more: MoreSets): Same<K> {
  const sets = readSets([first, ...more]);
  return writeKeys(distinct(pooled(sets), true), sets[0]) as never;
}

/** The keys that are in every set. */
export function intersection<K extends Data>(first: K, ...more: MoreSets): Same<K> {
  return sifted(readSets([first, ...more]), true);
}

/** The keys of the first set that are in no other. */
export function difference<K extends Data>(first: K, ...more: MoreSets): Same<K> {
  return sifted(readSets([first, ...more]), false);
}

/** The keys that are in exactly one set, in a dtype that holds them all exactly. */
export function exclusive<K extends Data>(first: K, ...more: MoreSets): Same<K> {
  const sets = readSets([first, ...more]);
  const { layout, split } = pooled(sets);
  const { keys, counts } = countLayout(layout, false, split);
  return writeSorted(take(keys, native.positionsWhere(counts, 1, true)), sets[0]);
}
