import type { NDArray } from '../arrays/ndarray.js';
import { readArray } from '../arrays/read.js';
import type { ArrayLike, Data, InferDType, Same } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import type { DType } from '../dtypes.js';
import { fail, MAX_DEPTH, MAX_ROWS, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { convert } from '../layouts/convert.js';
import { type Layout, type Numbers, numbers, product, shaped } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { native } from '../native.js';
import { oneOf, readOptions } from '../options.js';
import { reduceByIds, tallies } from '../reductions/by-ids.js';
import { REDUCERS, type ReducedDType, type ReducerName, readReduction } from '../reductions/reducers.js';
import { type Grouping, groupLayout } from './grouping.js';
import { readKeys, writeKeys } from './read.js';

export interface CrosstabOptions<V, R> {
  /** A value for each row, to reduce in place of counting. */
  values?: V;
  /** The name of a reducer of `GroupBy`: `'sum'` by default. */
  reduce?: R;
  /** What an empty cell holds, for a reducer such as `'min'`. NaN by default, which integers cannot hold. */
  empty?: number | bigint | boolean;
}

export type CellReducer = Exclude<ReducerName, 'quantile'>;

export interface Crosstab<K, V, R extends CellReducer> {
  /** The sorted keys along each axis. */
  labels: { -readonly [Axis in keyof K]: Same<K[Axis]> };
  table: NDArray<[V] extends [never] ? 'int32' : ReducedDType<R, InferDType<V>> & DType>;
}

const NAMES = Object.keys(REDUCERS).filter((name) => name !== 'quantile') as CellReducer[];

/** The row-major cell of each row. */
function cellsOf(axes: readonly Grouping[], shape: number[]): Int32Array {
  const { length } = axes[0].ids;
  const { data } = concatenate(axes.map(({ ids }) => numbers('int32', native.slots(ids, 1)))) as Numbers;
  const indexRows = native.contiguous(data, 0, [length, axes.length], [1, length]);
  return convert(numbers('float64', native.ravelMultiIndex(indexRows, length, shape)), 'int32')
    .data as Int32Array;
}

/**
 * Counts, or reduces values, for each combination of keys. The table has an axis for each array of keys,
 * and `labels` holds the sorted keys along each.
 */
export function crosstab<
  K extends readonly Data[] | [],
  V extends ArrayLike = never,
  R extends CellReducer = 'sum',
>(keyArrays: K, options?: CrosstabOptions<V, R>): Crosstab<K, V, R> {
  const { values, reduce, empty } = readOptions(options, ['values', 'reduce', 'empty']);
  const reduction = readReduction(
    oneOf(reduce, 'reduce', NAMES),
    empty === undefined ? undefined : { empty },
  );
  if (values === undefined && reduce !== undefined)
    fail('TYPE', `reduce is ${show(reduce)}, but there are no values to reduce`);
  if (!Array.isArray(keyArrays as unknown) || keyArrays.length === 0)
    fail('TYPE', `keyArrays must be an array of one or more arrays of keys, but is ${show(keyArrays)}`);
  if (keyArrays.length > MAX_DEPTH)
    fail('LIMIT', `keyArrays has ${keyArrays.length} arrays; the limit is ${MAX_DEPTH}`);
  const inputs = Array.from(keyArrays, (keys, axis) => readKeys(keys, `keyArrays[${axis}]`));
  const reduced = values === undefined ? undefined : readArray(values, 'values');
  const { length } = inputs[0].layout;
  const odd = [...inputs, reduced].find((input) => input && input.layout.length !== length);
  if (odd) fail('SHAPE', `${odd.name} has ${odd.layout.length} items, but keyArrays[0] has ${length}`);

  const axes = inputs.map((input) => groupLayout(input.layout, true, input.split));
  const shape = axes.map((axis) => axis.count);
  if (product(shape) > MAX_ROWS)
    fail('LIMIT', `the table would have ${shape.join(' × ')} cells; the limit is ${MAX_ROWS}`);
  const cells = { ids: cellsOf(axes, shape), count: product(shape) };
  const table: Layout = reduced
    ? reduceByIds(reduction, cells, reduced.layout, 'ndarray', 'values')
    : tallies(cells, null);
  return {
    labels: axes.map((axis, at) => writeKeys(axis.keys, inputs[at])),
    table: write(shaped(regular(table, 'values'), shape), 'ndarray'),
  } as never;
}
