/** The reducers that keep rows. Most drop those that can no longer matter, and so keep about one for each group. */
import { fail, show } from '../errors.js';
import { groupLayout } from '../keys/grouping.js';
import { concatenate, familyOf } from '../layouts/concatenate.js';
import { convert, firstMisfit } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import { fields, isNested, type Layout, type Numbers, nullCount, nulls, numbers } from '../layouts/layout.js';
import { clone, sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { type Ids, reduceByIds } from '../reductions/by-ids.js';
import { type ReducerName, readReduction } from '../reductions/reducers.js';
import type { Accumulator, Regrouping } from './accumulator.js';
import type { Call } from './formula.js';
import { asNumbers } from './running.js';

/** Fewer rows than this are not worth thinning. */
const THINNED_FROM = 1 << 14;
/** The reducer that finds the one row that decides each of these. */
const DECIDERS: Partial<Record<ReducerName, ReducerName>> = {
  min: 'argmin',
  argmin: 'argmin',
  all: 'argmin',
  max: 'argmax',
  argmax: 'argmax',
  any: 'argmax',
  first: 'first',
  last: 'last',
};

/** Rows in the order that they came. `positions`, in the whole stream, are kept for argmin and argmax. */
interface Rows {
  readonly ids: Numbers;
  readonly values: Layout;
  readonly positions: Numbers | undefined;
}

function reduce(name: ReducerName, groups: Ids, values: Layout): Layout {
  return reduceByIds(readReduction(name, undefined), groups, values, 'column', 'values');
}

/** The row that decides each group, or -1. */
function deciding(name: ReducerName, groups: Ids, values: Layout): Int32Array {
  if (name.startsWith('arg')) return (reduce(name, groups, values) as Numbers).data as Int32Array;
  const validity = values.kind === 'mixed' ? native.takeValidity(null, values.positions) : values.validity;
  const rows = reduce(
    name,
    groups,
    numbers('int32', sequence(values.length, 1), validity ?? null),
  ) as Numbers;
  // Counted from 1, so that the zero under a null becomes -1.
  return (rows.data as Int32Array).map((row) => row - 1);
}

export class Kept implements Accumulator {
  #parts: Rows[] = [];
  #length = 0;
  #limit = THINNED_FROM;
  /** A value seen earlier, whose kind every other must have. */
  #sample: Layout | undefined;
  readonly #name: ReducerName;

  constructor(private readonly call: Call) {
    this.#name = call.reduction.name;
  }

  accept(given: Layout): Layout {
    const { text } = this.call;
    if (this.#name === 'first' || this.#name === 'last') return given;
    if (this.#name === 'any' || this.#name === 'all') return convert(asNumbers(given, this.call), 'bool');
    if (['prod', 'median', 'quantile'].includes(this.#name)) return asNumbers(given, this.call);
    const values = unify(given, text);
    if (isNested(values)) fail('TYPE', `${text} needs single values, but meets ${show(firstValue(values))}`);
    if (this.#sample && nullCount(values) < values.length && familyOf(values) !== familyOf(this.#sample))
      fail('TYPE', `${text} meets ${show(firstValue(values))}, after ${show(firstValue(this.#sample))}`);
    return values;
  }

  add(values: Layout, ids: Int32Array, groups: number, passed: number): void {
    const isPlaced = this.#name.startsWith('arg');
    const positions = isPlaced ? numbers('float64', native.ramp(passed, 1, ids.length)) : undefined;
    const own = clone(values);
    if (nullCount(own) < own.length) this.#sample = own;
    this.#parts.push({ ids: numbers('int32', ids), values: own, positions });
    this.#length += ids.length;
    if (this.#length < this.#limit) return;
    const rows = this.#thinned(groups);
    if (rows) [this.#parts, this.#length] = [[rows], rows.ids.length];
    this.#limit = rows ? Math.max(THINNED_FROM, 2 * this.#length, groups) : Infinity;
  }

  finish({ targets, count }: Regrouping): Layout {
    const { ids, values, positions } = this.#joined();
    const groups = { ids: take(numbers('int32', targets), ids.data as Int32Array).data, count };
    if (this.#name === 'first' || this.#name === 'last')
      return take(values, deciding(this.#name, groups, values));
    if (!positions) return reduceByIds(this.call.reduction, groups, values, 'column', this.call.text);
    const found = Float64Array.from(deciding(this.#name, groups, values), (row) =>
      row < 0 ? -1 : Number(positions.data[row]),
    );
    const result = numbers('float64', found);
    return firstMisfit(result, 'int32') < 0 ? convert(result, 'int32') : result;
  }

  #joined(): Rows {
    const parts = this.#parts;
    if (parts.length === 0)
      return { ids: numbers('int32', new Int32Array(0)), values: nulls(0), positions: undefined };
    const join = (part: (rows: Rows) => Layout | undefined): Layout =>
      concatenate(parts.map(part) as Layout[]);
    return {
      ids: join((rows) => rows.ids) as Numbers,
      values: join((rows) => rows.values),
      positions: parts[0].positions && (join((rows) => rows.positions) as Numbers),
    };
  }

  /** Fewer rows that give the same results, even if groups are later merged. Undefined if all are needed. */
  #thinned(count: number): Rows | undefined {
    const decider = DECIDERS[this.#name];
    if (!decider && this.#name !== 'prod' && this.#name !== 'countDistinct') return undefined;
    const { ids, values, positions } = this.#joined();
    const groups = { ids: ids.data, count };
    if (this.#name === 'prod')
      return { ids: numbers('int32', sequence(count)), values: reduce('prod', groups, values), positions };
    const found = decider
      ? deciding(decider, groups, values).sort()
      : groupLayout(fields(ids.length, null, [ids, values]), false).first;
    const kept = found.subarray(found.lastIndexOf(-1) + 1);
    return {
      ids: take(ids, kept),
      values: take(values, kept),
      positions: positions && take(positions, kept),
    };
  }
}
