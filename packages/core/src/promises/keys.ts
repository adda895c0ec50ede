/** The functions of keys, on a background thread. */
import { readShape, type Shape } from '../arrays/shape.js';
import type { ArrayLike, Data, ItemOf, Positions, Same } from '../arrays/types.js';
import type { CellReducer, Crosstab, CrosstabOptions } from '../keys/crosstab.js';
import type { OrderOptions } from '../keys/distinct.js';
import type { JoinOptions } from '../keys/join.js';
import type { MissingOption, NullMissingOption, SearchOptions } from '../keys/lookup.js';
import type * as sync from '../keys/multi-index.js';
import type { AxisOption } from '../keys/read.js';
import type { RemapOptions, Remapped } from '../keys/remap.js';
import type { SortOptions } from '../keys/sorting.js';
import type { AllFound, Contained, Found, FoundOrNull } from '../keys/types.js';
import { isRecord } from '../options.js';
import type { WeightedOptions } from '../reductions/reducers.js';
import { call, callWith, callWithSignal, type SignalOption, splitSignal } from './call.js';

/** The first position of each query among the keys, or null. */
export function indices<K extends Data, Q>(
  keys: K,
  queries: Q,
  options: NullMissingOption & AxisOption & SignalOption,
): Promise<FoundOrNull<K, Q>>;
/** The first position of each query among the keys, or -1. */
export function indices<K extends Data, Q>(
  keys: K,
  queries: Q,
  options?: MissingOption & AxisOption & SignalOption,
): Promise<Found<K, Q>>;
export function indices(keys: Data, queries: unknown, options?: object): Promise<unknown> {
  return callWith('indices', { keys, queries }, options);
}

/** Every position of each query among the keys, ascending. */
export function findAll<K extends Data, Q>(
  keys: K,
  queries: Q,
  options?: AxisOption & SignalOption,
): Promise<AllFound<K, Q>> {
  return callWith('findAll', { keys, queries }, options);
}

/** Whether each query is among the keys. */
export function contains<K extends Data, Q>(
  keys: K,
  queries: Q,
  options?: AxisOption & SignalOption,
): Promise<Contained<K, Q>> {
  return callWith('contains', { keys, queries }, options);
}

/** Where each query would be inserted to keep the keys sorted. */
export function searchsorted<K extends Data, Q>(
  sorted: K,
  queries: Q,
  options?: SearchOptions & SignalOption,
): Promise<Found<K, Q>> {
  return callWith('searchsorted', { sorted, queries }, options);
}

/** The input with each key that is in `from` replaced by the one at the same position in `to`. */
export function remap<I, F extends Data, T extends Data>(
  input: I,
  from: F,
  to: T,
  options?: RemapOptions & SignalOption,
): Promise<Remapped<I, F, T>> {
  return callWith('remap', { input, from, to }, options);
}

/** The positions of each pair of equal keys, with -1 for no partner. */
export function join<L extends Data>(
  left: L,
  right: Data,
  options?: JoinOptions & SignalOption,
): Promise<{ left: Positions<L>; right: Positions<L> }> {
  return callWith('join', { left, right }, options);
}

/** The distinct keys. */
export function unique<K extends Data>(keys: K, options?: OrderOptions & SignalOption): Promise<Same<K>> {
  return callWith('unique', { keys }, options);
}

/** The distinct keys, and how often each occurs. */
export function count<K extends Data>(
  keys: K,
  options?: OrderOptions & SignalOption,
): Promise<{ keys: Same<K>; counts: Positions<K> }> {
  return callWith('count', { keys }, options);
}

/** For each key, how often it occurs. */
export function multiplicity<K extends Data>(
  keys: K,
  options?: AxisOption & SignalOption,
): Promise<Positions<K>> {
  return callWith('multiplicity', { keys }, options);
}

/** The most frequent key, the smallest on a tie. */
export function mode<K extends Data>(
  keys: K,
  options?: AxisOption & Pick<WeightedOptions, 'weights'> & SignalOption,
): Promise<ItemOf<K> | null> {
  return callWith('mode', { keys }, options);
}

/** A sorted copy of the keys. */
export function sort<K extends Data>(keys: K, options?: SortOptions & SignalOption): Promise<Same<K>> {
  return callWith('sort', { keys }, options);
}

/** The positions that sort the keys. */
export function argsort<K extends Data>(
  keys: K,
  options?: SortOptions & SignalOption,
): Promise<Positions<K>> {
  return callWith('argsort', { keys }, options);
}

/** Where each key goes when they are sorted. */
export function rank<K extends Data>(keys: K, options?: SortOptions & SignalOption): Promise<Positions<K>> {
  return callWith('rank', { keys }, options);
}

/** Whether no key occurs twice. */
export function allUnique(keys: Data, options?: AxisOption & SignalOption): Promise<boolean> {
  return callWith('allUnique', { keys }, options);
}

/** Whether some key occurs exactly once. */
export function anyUnique(keys: Data, options?: AxisOption & SignalOption): Promise<boolean> {
  return callWith('anyUnique', { keys }, options);
}

/** Whether the keys are all the same. */
export function allEqual(keys: Data, options?: AxisOption & SignalOption): Promise<boolean> {
  return callWith('allEqual', { keys }, options);
}

/** Whether every key occurs equally often. */
export function equalCounts(keys: Data, options?: AxisOption & SignalOption): Promise<boolean> {
  return callWith('equalCounts', { keys }, options);
}

/** Counts, or reduces values, for each combination of keys. */
export function crosstab<
  K extends readonly Data[] | [],
  V extends ArrayLike = never,
  R extends CellReducer = 'sum',
>(keyArrays: K, options?: CrosstabOptions<V, R> & SignalOption): Promise<Crosstab<K, V, R>> {
  return callWith('crosstab', { keyArrays }, options);
}

/** Checked here unless it is an array, since any other iterable would arrive as one. */
function sendable(shape: Shape): Shape {
  return Array.isArray(shape) ? shape : readShape(shape);
}

/** The row-major position of each row of indices. */
export async function ravelMultiIndex<T extends object>(
  rows: T,
  shape: Shape,
  options?: SignalOption,
): Promise<ReturnType<typeof sync.ravelMultiIndex<T>>> {
  return callWithSignal('ravelMultiIndex', { rows, shape: sendable(shape) }, options);
}

/** The row of indices of each row-major position. */
export async function unravelIndex<T extends number | bigint | object>(
  flat: T,
  shape: Shape,
  options?: SignalOption,
): Promise<ReturnType<typeof sync.unravelIndex<T>>> {
  return callWithSignal('unravelIndex', { flat, shape: sendable(shape) }, options);
}

/** Further sets, and last the options. */
type MoreSets = (Data | (AxisOption & SignalOption) | undefined)[];

async function onSets(name: string, sets: readonly unknown[]): Promise<never> {
  const last = sets.at(-1);
  const hasSignal = sets.length > 1 && isRecord(last) && !(Symbol.iterator in Object(last.signal));
  const [options, signal] = hasSignal ? splitSignal(last) : [last, undefined];
  return call(
    name,
    Object.fromEntries(sets.with(-1, options).map((set, at) => [`sets[${at}]`, set])),
    signal,
  );
}

/** The sorted keys that are in any set. */
export function union<K extends Data>(first: K, ...more: MoreSets): Promise<Same<K>> {
  return onSets('union', [first, ...more]);
}

/** The sorted keys that are in every set. */
export function intersection<K extends Data>(first: K, ...more: MoreSets): Promise<Same<K>> {
  return onSets('intersection', [first, ...more]);
}

/** The sorted keys that are in the first set and no other. */
export function difference<K extends Data>(first: K, ...more: MoreSets): Promise<Same<K>> {
  return onSets('difference', [first, ...more]);
}

/** The sorted keys that are in exactly one set. */
export function exclusive<K extends Data>(first: K, ...more: MoreSets): Promise<Same<K>> {
  return onSets('exclusive', [first, ...more]);
}
