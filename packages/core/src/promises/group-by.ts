import type { Form } from '../arrays/read.js';
import type { Data, ItemOf, PositionLists, Positions, Same } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { GroupBy as Groups } from '../groups/group-by.js';
import type { CovarianceOptions, Paired, PerGroup, Running, Split } from '../groups/types.js';
import { checkInside, INSIDE } from '../inside.js';
import type { OrderOptions } from '../keys/distinct.js';
import { slice } from '../layouts/slice.js';
import { checkFunction } from '../options.js';
import type { EmptyOptions, SkipOption, SpreadOptions, WeightedOptions } from '../reductions/reducers.js';
import { callWith, callWithSignal, type SignalOption } from './call.js';
import { type GroupState, restoreGroups } from './group-state.js';
import { paced, type Steps } from './pace.js';
import type { Bare } from './parcel.js';

/** Rows grouped by their keys, whose methods run on a background thread. Make one with `await groupBy(keys)`. */
export class GroupBy<K extends Data = Data> {
  readonly #groups: Groups<K>;
  readonly #state: GroupState;

  private constructor(key: symbol, state: GroupState) {
    checkInside(key, 'a GroupBy', 'await groupBy');
    this.#groups = restoreGroups(state) as never;
    this.#state = { ...state, distinct: undefined };
  }

  /** @internal */
  static of(state: GroupState): GroupBy {
    return new GroupBy(INSIDE, state);
  }

  /** The number of groups. */
  get size(): number {
    return this.#groups.size;
  }

  /** The key of each group. */
  get keys(): Same<K> {
    return this.#groups.keys;
  }

  /** The number of rows in each group. */
  get counts(): Positions<K> {
    return this.#groups.counts;
  }

  /** The group of each row. */
  get inverse(): Positions<K> {
    return this.#groups.inverse;
  }

  /** The first row of each group. */
  get firstIndex(): Positions<K> {
    return this.#groups.firstIndex;
  }

  /** Each key, with the rows of its group. This runs on the calling thread. */
  [Symbol.iterator](): IterableIterator<[ItemOf<K>, Positions<K>]> {
    return this.#groups[Symbol.iterator]();
  }

  /** The rows of each group, ascending. */
  indices(options?: SignalOption): Promise<PositionLists<K>> {
    return this.#ask('indices', {}, options, callWithSignal);
  }

  /** The values of each group, in their original order. */
  split<V extends Data>(values: V, options?: SignalOption): Promise<Split<V>> {
    return this.#ask('split', { values }, options, callWithSignal);
  }

  /** Gives each row the value of its group. */
  broadcast<V extends Data>(perGroup: V, options?: SignalOption): Promise<Same<V>> {
    return this.#ask('broadcast', { perGroup }, options, callWithSignal);
  }

  /** Calls a function on the values of each group, letting the event loop turn between calls. */
  async reduce<V extends Data, R>(
    values: V,
    reducer: (group: Same<V>, key: ItemOf<K>) => R,
    options?: SignalOption,
  ): Promise<R[]> {
    checkFunction(reducer, 'reducer');
    const { offsets, items, form } = await callWithSignal<{ offsets: Int32Array; items: Bare; form: Form }>(
      'sortByGroup',
      { groups: this.#state, values },
      options,
    );
    const keyAt = Groups.keyReader(this.#groups as never);
    function* steps(): Steps<R[]> {
      const results: R[] = [];
      for (let at = 0; at + 1 < offsets.length; at++) {
        yield;
        results.push(
          reducer(
            write(slice(items.layout, offsets[at], offsets[at + 1]), form) as never,
            keyAt(at) as never,
          ),
        );
      }
      return results;
    }
    return paced(steps(), options?.signal);
  }

  /** The sum of each group. Integers never wrap, and floats are summed with compensation. */
  sum<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'sum', V>> {
    return this.#ask('sum', { values }, options);
  }

  /** The product of each group. Integers never wrap. */
  prod<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'prod', V>> {
    return this.#ask('prod', { values }, options);
  }

  /** The mean of each group. */
  mean<V extends Data>(values: V, options?: WeightedOptions & SignalOption): Promise<PerGroup<'mean', V>> {
    return this.#ask('mean', { values }, options);
  }

  /** The variance of each group. */
  variance<V extends Data>(
    values: V,
    options?: SpreadOptions & SignalOption,
  ): Promise<PerGroup<'variance', V>> {
    return this.#ask('variance', { values }, options);
  }

  /** The standard deviation of each group. */
  std<V extends Data>(values: V, options?: SpreadOptions & SignalOption): Promise<PerGroup<'std', V>> {
    return this.#ask('std', { values }, options);
  }

  /** The least value of each group. */
  min<V extends Data>(values: V, options?: EmptyOptions & SignalOption): Promise<PerGroup<'min', V>> {
    return this.#ask('min', { values }, options);
  }

  /** The greatest value of each group. */
  max<V extends Data>(values: V, options?: EmptyOptions & SignalOption): Promise<PerGroup<'max', V>> {
    return this.#ask('max', { values }, options);
  }

  /** The position in `values` of the first least value of each group, or -1. */
  argmin<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'argmin', V>> {
    return this.#ask('argmin', { values }, options);
  }

  /** The position in `values` of the first greatest value of each group, or -1. */
  argmax<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'argmax', V>> {
    return this.#ask('argmax', { values }, options);
  }

  /** The median of each group. */
  median<V extends Data>(values: V, options?: EmptyOptions & SignalOption): Promise<PerGroup<'median', V>> {
    return this.#ask('median', { values }, options);
  }

  /** The most frequent value of each group, the smallest on a tie. */
  mode<V extends Data>(values: V, options?: WeightedOptions & SignalOption): Promise<PerGroup<'mode', V>> {
    return this.#ask('mode', { values }, options);
  }

  /** The first value of each group that is not null. */
  first<V extends Data>(values: V, options?: EmptyOptions & SignalOption): Promise<PerGroup<'first', V>> {
    return this.#ask('first', { values }, options);
  }

  /** The last value of each group that is not null. */
  last<V extends Data>(values: V, options?: EmptyOptions & SignalOption): Promise<PerGroup<'last', V>> {
    return this.#ask('last', { values }, options);
  }

  /** Whether some value of each group is true or not zero. */
  any<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'any', V>> {
    return this.#ask('any', { values }, options);
  }

  /** Whether every value of each group is true or not zero. */
  all<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<PerGroup<'all', V>> {
    return this.#ask('all', { values }, options);
  }

  /** How many values of each group are not null. */
  countValid<V extends Data>(
    values: V,
    options?: SkipOption & SignalOption,
  ): Promise<PerGroup<'countValid', V>> {
    return this.#ask('countValid', { values }, options);
  }

  /** How many distinct values, null aside, each group has. */
  countDistinct<V extends Data>(
    values: V,
    options?: SkipOption & SignalOption,
  ): Promise<PerGroup<'countDistinct', V>> {
    return this.#ask('countDistinct', { values }, options);
  }

  /** The value below which the fraction `q` of each group lies, interpolated linearly. */
  quantile<V extends Data>(
    values: V,
    q: number,
    options?: EmptyOptions & SignalOption,
  ): Promise<PerGroup<'quantile', V>> {
    return this.#ask('quantile', { values, q }, options);
  }

  /** Pearson's correlation of two columns in each group, over the rows where neither is null. */
  correlation<X extends Data>(x: X, y: Data, options?: SignalOption): Promise<Paired<X>> {
    return this.#ask('correlation', { x, y }, options, callWithSignal);
  }

  /** The covariance of two columns in each group, over the rows where neither is null. */
  covariance<X extends Data>(x: X, y: Data, options?: CovarianceOptions & SignalOption): Promise<Paired<X>> {
    return this.#ask('covariance', { x, y }, options);
  }

  /** The `k` largest values of each group, largest first. */
  topK<V extends Data>(values: V, k: number, options?: SignalOption): Promise<Split<V>> {
    return this.#ask('topK', { values, k }, options, callWithSignal);
  }

  /** For each row, the sum of its group up to it. */
  cumsum<V extends Data>(values: V, options?: SkipOption & SignalOption): Promise<Running<V>> {
    return this.#ask('cumsum', { values }, options);
  }

  #ask(
    method: string,
    args: Record<string, unknown>,
    options: SignalOption | undefined,
    send: typeof callWithSignal = callWith,
  ): Promise<never> {
    return send('askGroups', { groups: this.#state, method, ...args }, options);
  }
}

/** Groups rows by their keys, on a background thread. */
export async function groupBy<K extends Data>(
  keys: K,
  options?: OrderOptions & SignalOption,
): Promise<GroupBy<K>> {
  return GroupBy.of(await callWith('groupBy', { keys }, options)) as never;
}
