/** Runs a reducer over flat values, for groups, ragged lists and axes alike. */

import { readNumbers } from '../arrays/read.js';
import type { FixedDType, TypedArray } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { groupLayout } from '../keys/grouping.js';
import { convert } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import { type Leaves, type Numbers, numbers, type Strings } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { native } from '../native.js';
import { REDUCERS, type Reduction, reducedDType } from './reducers.js';

/** Which rows are reduced together: those of one id, those between two offsets, or each `size` in turn. */
export interface Groups {
  readonly count: number;
  readonly ids?: TypedArray;
  readonly offsets?: Int32Array;
  readonly size?: number;
}

/** Reads one weight for each of `length` rows. */
export function readWeights(weights: unknown, length: number): Float64Array | null {
  if (weights === undefined) return null;
  const layout = readNumbers(weights, 'weights');
  if (layout.dtype === 'complex128') fail('TYPE', 'weights must be real numbers, but are complex');
  if (layout.length !== length)
    fail('SHAPE', `weights has ${layout.length} items, but there are ${length} rows`);
  return convert(layout, 'float64').data as Float64Array;
}

/** Strings are reduced as numbers that stand for them: their ranks where order matters, or else their positions. */
function reduceStrings(reduction: Reduction, groups: Groups, values: Strings, width: number): Leaves {
  const ranked = /min|max/.test(reduction.name) ? groupLayout(values, true) : undefined;
  const codes = ranked ? native.slots(ranked.ids, 1) : sequence(values.length);
  const reduced = reduceLeaves(reduction, groups, numbers('int32', codes, values.validity), width) as Numbers;
  if (REDUCERS[reduction.name].gives !== 'same') return reduced;
  const pool = ranked ? (ranked.keys as Strings) : values;
  const positions = pool.length === 0 ? sequence(reduced.length, -1, 0) : (reduced.data as Int32Array);
  return { ...take(pool, positions), validity: reduced.validity };
}

/**
 * Reduces each column of each group of rows, where a row is `width` values. The result has `width` values
 * for each group, null where there was nothing to reduce. `weights` go with the rows, or with the values.
 * `mode` and `countDistinct` are not folds, and belong to `reduceByIds`.
 */
export function reduceLeaves(
  reduction: Reduction,
  groups: Groups,
  values: Leaves,
  width: number,
  weights: Float64Array | null = null,
): Leaves {
  const { name, parameter, skipNaN } = reduction;
  const dtype = values.kind === 'strings' ? 'string' : values.dtype;
  const { gives } = REDUCERS[name];
  if ((dtype === 'string' || dtype === 'date') && gives !== 'same' && gives !== 'int32') {
    fail('TYPE', `${name} needs numbers, but the values are ${dtype}s, such as ${show(firstValue(values))}`);
  }
  if (values.kind === 'strings') return reduceStrings(reduction, groups, values, width);
  const { count, ids, offsets, size = 0 } = groups;
  const [data, validity] = native.reduce(
    name,
    parameter,
    count,
    ids,
    offsets,
    size,
    values.data,
    values.validity,
    width,
    dtype === 'complex128',
    skipNaN,
    weights,
  );
  return numbers(reducedDType(name, dtype) as FixedDType, data, validity ?? null);
}
