import type { InspectOptions } from 'node:util';
import { columnsFrom } from '../arrays/column-order.js';
import { display, INSPECT } from '../arrays/display.js';
import { type Form, type Input, isPlain, readArray } from '../arrays/read.js';
import type { Data, ItemOf, PositionLists, Positions, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { write, writeAnswers } from '../arrays/write.js';
import { fail } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { groupOrdered, type OrderOptions } from '../keys/distinct.js';
import type { Grouping } from '../keys/grouping.js';
import { positionLists } from '../keys/lookup.js';
import { type Keys, keyReader, writeInts, writeKeys } from '../keys/read.js';
import { type Layout, lists } from '../layouts/layout.js';
import { slice } from '../layouts/slice.js';
import { clone, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { copyOf } from '../memory.js';
import { native } from '../native.js';
import { checkFunction, finite, integer, noOptions, readOptions } from '../options.js';
import { associateByIds, cumsumByIds, reduceByIds } from '../reductions/by-ids.js';
import { settleEmpty } from '../reductions/empty.js';
import {
  type EmptyOptions,
  type ReducerName,
  readReduction,
  type SkipOption,
  type SpreadOptions,
  type WeightedOptions,
} from '../reductions/reducers.js';
import type { CovarianceOptions, Paired, PerGroup, Running, Split } from './types.js';

type Source = Pick<Keys, 'form' | 'axis'>;

/** Items that are sorted by group, as a list for each group. Columns are split field by field. */
function listed(offsets: Int32Array, items: Layout, form: Form): unknown {
  if (typeof form === 'string' || items.kind !== 'fields') return write(lists(offsets, items), form);
  return columnsFrom(
    (items.names ?? []).map((name, at) => [name, listed(copyOf(offsets), items.fields[at], form[at])]),
  );
}

/**
 * Rows grouped by their keys; make one with `groupBy`. Each reducer takes a value for each row, and gives
 * one for each group, in the order of `keys` and the form of the values. Nulls are skipped.
 */
export class GroupBy<K extends Data = Data> {
  /** The number of groups. */
  readonly size: number;
  readonly #grouping: Grouping;
  readonly #source: Source;
  /** What the getters have handed out. Nothing is computed from these, since users may change them. */
  readonly #parts: Partial<Record<'keys' | 'counts' | 'inverse' | 'firstIndex', unknown>> = {};

  private constructor(key: symbol, grouping: Grouping, source: Source) {
    checkInside(key, 'a GroupBy', 'groupBy');
    const { form, axis } = source;
    this.#grouping = grouping;
    this.#source = { form, axis };
    this.size = this.#grouping.count;
  }

  /** @internal */
  static of(grouping: Grouping, source: Source): GroupBy {
    return new GroupBy(INSIDE, grouping, source);
  }

  /** @internal */
  static stateOf(groups: GroupBy): [Grouping, Source] {
    return [groups.#grouping, groups.#source];
  }

  /** @internal The values in the order of their groups, and where each group starts. */
  static sortByGroup(groups: GroupBy, values: unknown): { offsets: Int32Array; layout: Layout; form: Form } {
    const [{ layout, form }, [offsets, rows]] = [groups.#values(values), groups.#rows()];
    return { offsets, layout: take(layout, rows), form };
  }

  /** @internal Reads single keys, from a copy that the caller may change. */
  static keyReader(groups: GroupBy): (at: number) => unknown {
    return keyReader(clone(groups.#grouping.keys), groups.#source);
  }

  /** The key of each group. */
  get keys(): Same<K> {
    const { keys } = this.#grouping;
    this.#parts.keys ??= writeKeys(isPlain(this.#source.form) ? keys : clone(keys), this.#source);
    return this.#parts.keys as never;
  }

  /** The number of rows in each group. */
  get counts(): Positions<K> {
    this.#parts.counts ??= writeInts(native.groupSizes(this.#grouping.ids, this.size), this.#source);
    return this.#parts.counts as never;
  }

  /** The group of each row: `keys[inverse[i]]` is the key of row `i`. */
  get inverse(): Positions<K> {
    this.#parts.inverse ??= writeInts(native.slots(this.#grouping.ids, 1), this.#source);
    return this.#parts.inverse as never;
  }

  /** The first row of each group. */
  get firstIndex(): Positions<K> {
    this.#parts.firstIndex ??= writeInts(copyOf(this.#grouping.first), this.#source);
    return this.#parts.firstIndex as never;
  }

  /** The rows of each group, ascending. */
  indices(...surplus: []): PositionLists<K> {
    noOptions(surplus);
    return writeAnswers(positionLists(this.#rows()), this.#source.form) as never;
  }

  /** The values of each group, in their original order. */
  split<V extends Data>(values: V, ...surplus: []): Split<V> {
    noOptions(surplus);
    const { offsets, layout, form } = GroupBy.sortByGroup(this as never, values);
    return listed(offsets, layout, form) as never;
  }

  /** Each key, with the rows of its group. */
  *[Symbol.iterator](): IterableIterator<[ItemOf<K>, Positions<K>]> {
    const [[offsets, rows], keyAt] = [this.#rows(), GroupBy.keyReader(this as never)];
    for (let at = 0; at < this.size; at++) {
      yield [keyAt(at), writeInts(rows.subarray(offsets[at], offsets[at + 1]), this.#source)] as never;
    }
  }

  /** Calls a function on the values of each group, and gives a plain array of what it returns. */
  reduce<V extends Data, R>(values: V, reducer: (group: Same<V>, key: ItemOf<K>) => R, ...surplus: []): R[] {
    noOptions(surplus);
    checkFunction(reducer, 'reducer');
    const { offsets, layout, form } = GroupBy.sortByGroup(this as never, values);
    const keyAt = GroupBy.keyReader(this as never);
    return Array.from({ length: this.size }, (_, at) =>
      reducer(write(slice(layout, offsets[at], offsets[at + 1]), form) as never, keyAt(at) as never),
    );
  }

  /** Gives each row the value of its group. */
  broadcast<V extends Data>(perGroup: V, ...surplus: []): Same<V> {
    noOptions(surplus);
    const { layout, form } = readArray(perGroup, 'perGroup');
    if (layout.length !== this.size)
      fail('SHAPE', `perGroup has ${layout.length} items, but there are ${this.size} groups`);
    return write(take(layout, native.slots(this.#grouping.ids, 1)), form) as never;
  }

  /** The sum of each group. Integers never wrap, and floats are summed with compensation. */
  sum<V extends Data>(values: V, options?: SkipOption): PerGroup<'sum', V> {
    return this.#reduce('sum', values, options);
  }

  /** The product of each group. Integers never wrap. */
  prod<V extends Data>(values: V, options?: SkipOption): PerGroup<'prod', V> {
    return this.#reduce('prod', values, options);
  }

  /** The mean of each group. */
  mean<V extends Data>(values: V, options?: WeightedOptions): PerGroup<'mean', V> {
    return this.#reduce('mean', values, options);
  }

  /** The variance of each group. */
  variance<V extends Data>(values: V, options?: SpreadOptions): PerGroup<'variance', V> {
    return this.#reduce('variance', values, options);
  }

  /** The standard deviation of each group. */
  std<V extends Data>(values: V, options?: SpreadOptions): PerGroup<'std', V> {
    return this.#reduce('std', values, options);
  }

  /** The least value of each group. */
  min<V extends Data>(values: V, options?: EmptyOptions): PerGroup<'min', V> {
    return this.#reduce('min', values, options);
  }

  /** The greatest value of each group. */
  max<V extends Data>(values: V, options?: EmptyOptions): PerGroup<'max', V> {
    return this.#reduce('max', values, options);
  }

  /** The position in `values` of the first least value of each group, or -1. */
  argmin<V extends Data>(values: V, options?: SkipOption): PerGroup<'argmin', V> {
    return this.#reduce('argmin', values, options);
  }

  /** The position in `values` of the first greatest value of each group, or -1. */
  argmax<V extends Data>(values: V, options?: SkipOption): PerGroup<'argmax', V> {
    return this.#reduce('argmax', values, options);
  }

  /** The median of each group. */
  median<V extends Data>(values: V, options?: EmptyOptions): PerGroup<'median', V> {
    return this.#reduce('median', values, options);
  }

  /** The most frequent value of each group, the smallest on a tie. */
  mode<V extends Data>(values: V, options?: WeightedOptions): PerGroup<'mode', V> {
    return this.#reduce('mode', values, options);
  }

  /** The first value of each group that is not null. */
  first<V extends Data>(values: V, options?: EmptyOptions): PerGroup<'first', V> {
    return this.#reduce('first', values, options);
  }

  /** The last value of each group that is not null. */
  last<V extends Data>(values: V, options?: EmptyOptions): PerGroup<'last', V> {
    return this.#reduce('last', values, options);
  }

  /** Whether some value of each group is true or not zero. */
  any<V extends Data>(values: V, options?: SkipOption): PerGroup<'any', V> {
    return this.#reduce('any', values, options);
  }

  /** Whether every value of each group is true or not zero. */
  all<V extends Data>(values: V, options?: SkipOption): PerGroup<'all', V> {
    return this.#reduce('all', values, options);
  }

  /** How many values of each group are not null. */
  countValid<V extends Data>(values: V, options?: SkipOption): PerGroup<'countValid', V> {
    return this.#reduce('countValid', values, options);
  }

  /** How many distinct values, null aside, each group has. */
  countDistinct<V extends Data>(values: V, options?: SkipOption): PerGroup<'countDistinct', V> {
    return this.#reduce('countDistinct', values, options);
  }

  /** The value below which the fraction `q` of each group lies, interpolated linearly. */
  quantile<V extends Data>(values: V, q: number, options?: EmptyOptions): PerGroup<'quantile', V> {
    return this.#reduce('quantile', values, options, q);
  }

  /** Pearson's correlation of two columns in each group, over the rows where neither is null. */
  correlation<X extends Data>(x: X, y: Data, ...surplus: []): Paired<X> {
    noOptions(surplus);
    return this.#associate(x, y, undefined);
  }

  /** The covariance of two columns in each group, over the rows where neither is null. */
  covariance<X extends Data>(x: X, y: Data, options?: CovarianceOptions): Paired<X> {
    const { ddof = 0 } = readOptions(options, ['ddof']);
    return this.#associate(x, y, finite(ddof, 'ddof'));
  }

  /** The `k` largest values of each group, largest first. Nulls are left out, and NaN comes last. */
  topK<V extends Data>(values: V, k: number, ...surplus: []): Split<V> {
    noOptions(surplus);
    const [{ layout, form }, most] = [this.#values(values), integer(k, 'k', 0)];
    const items = layout.kind === 'mixed' ? unify(layout, 'values') : layout;
    if (items.kind === 'numbers' && items.dtype === 'complex128')
      fail('TYPE', 'topK needs an order, which complex numbers do not have');
    const [offsets, rows] = native.topRows(this.#grouping.ids, this.size, wire(items), most);
    return listed(offsets, take(layout, rows), form) as never;
  }

  /** For each row, the sum of its group up to it. A null stays null, and adds nothing. */
  cumsum<V extends Data>(values: V, options?: SkipOption): Running<V> {
    const [{ skipNaN }, input] = [readReduction('sum', options), this.#values(values)];
    return write(cumsumByIds(this.#grouping, input, skipNaN), input.form) as never;
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    const title = `GroupBy(${this.#grouping.ids.length} rows in ${this.size} groups)`;
    return display(
      title,
      () => ({ length: this.size, at: GroupBy.keyReader(this as never) }),
      depth,
      options,
    );
  }

  #rows(): [Int32Array, Int32Array] {
    return native.groupRows(this.#grouping.ids, this.size);
  }

  #associate(x: unknown, y: unknown, ddof: number | undefined): never {
    const first = this.#values(x, 'x');
    const result = associateByIds(this.#grouping, first, this.#values(y, 'y'), ddof);
    const isNullable = first.form !== 'typed' && first.form !== 'ndarray';
    return write(settleEmpty(result, readReduction('variance', undefined), isNullable), first.form) as never;
  }

  #values(values: unknown, name = 'values'): Input {
    const [input, { length }] = [readArray(values, name), this.#grouping.ids];
    if (input.layout.length !== length)
      fail('SHAPE', `${name} has ${input.layout.length} items, but there are ${length} keys`);
    return input;
  }

  #reduce(name: ReducerName, values: unknown, options: object | undefined, q?: unknown): never {
    const [reduction, { layout, form }] = [readReduction(name, options, q), this.#values(values)];
    return write(reduceByIds(reduction, this.#grouping, layout, form, 'values'), form) as never;
  }
}

/**
 * Groups rows by their keys. Later changes to `keys` do not affect the result.
 * @example groupBy(['b', 'a', 'b']).sum([1, 2, 4]) // [2, 5]
 */
export function groupBy<K extends Data>(keys: K, options?: OrderOptions): GroupBy<K> {
  const [input, grouping] = groupOrdered(keys, options);
  return GroupBy.of(grouping, input) as never;
}
