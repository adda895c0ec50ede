/** The reducers by name: the options that each takes, and the dtype that it gives. */

import type { Scalar } from '../arrays/types.js';
import { type ColumnDType, isWide } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { finite, flag, readOptions } from '../options.js';

/** What every reducer takes. */
export interface SkipOption {
  /** Skips NaN, as nulls always are. Otherwise it propagates. */
  skipNaN?: boolean;
}

/** For the reducers that have no answer for nothing. */
export interface EmptyOptions extends SkipOption {
  /** The result where there is nothing to reduce. By default null, or NaN where the result cannot hold one. */
  empty?: Scalar;
}

export interface WeightedOptions extends EmptyOptions {
  /** A weight for each row. */
  weights?: Iterable<number | bigint | boolean>;
}

export interface SpreadOptions extends WeightedOptions {
  /** Taken from the divisor: 0, the default, for a population, and 1 for a sample. */
  ddof?: number;
}

const PLAIN = ['skipNaN'] as const;
const EMPTY = ['skipNaN', 'empty'] as const;
const WEIGHTED = ['skipNaN', 'empty', 'weights'] as const;
const SPREAD = ['skipNaN', 'empty', 'weights', 'ddof'] as const;

/** `same` results keep the dtype of the values; a `total` or a `statistic` needs numbers. */
export const REDUCERS = {
  sum: { options: PLAIN, gives: 'total' },
  prod: { options: PLAIN, gives: 'total' },
  mean: { options: WEIGHTED, gives: 'statistic' },
  variance: { options: SPREAD, gives: 'statistic' },
  std: { options: SPREAD, gives: 'statistic' },
  median: { options: EMPTY, gives: 'statistic' },
  quantile: { options: EMPTY, gives: 'statistic' },
  min: { options: EMPTY, gives: 'same' },
  max: { options: EMPTY, gives: 'same' },
  first: { options: EMPTY, gives: 'same' },
  last: { options: EMPTY, gives: 'same' },
  mode: { options: WEIGHTED, gives: 'same' },
  argmin: { options: PLAIN, gives: 'int32' },
  argmax: { options: PLAIN, gives: 'int32' },
  countValid: { options: PLAIN, gives: 'int32' },
  countDistinct: { options: PLAIN, gives: 'int32' },
  any: { options: PLAIN, gives: 'bool' },
  all: { options: PLAIN, gives: 'bool' },
} as const;

export type ReducerName = keyof typeof REDUCERS;

/** The dtype that a reducer gives for values of dtype `D`. */
export type ReducedDType<R extends ReducerName, D extends ColumnDType> = {
  same: D;
  int32: 'int32';
  bool: 'bool';
  total: D extends 'int64' | 'uint64' | 'float32' | 'complex128' ? D : 'float64';
  statistic: D extends 'float32'
    ? D
    : D extends 'complex128'
      ? R extends 'mean'
        ? D
        : 'float64'
      : 'float64';
}[(typeof REDUCERS)[R]['gives']];

export function reducedDType(name: ReducerName, dtype: ColumnDType): ColumnDType {
  const { gives } = REDUCERS[name];
  if (gives === 'same') return dtype;
  if (gives === 'int32' || gives === 'bool') return gives;
  if (dtype === 'complex128') return gives === 'total' || name === 'mean' ? dtype : 'float64';
  return dtype === 'float32' || (gives === 'total' && isWide(dtype)) ? dtype : 'float64';
}

/** A reducer with its checked options. */
export interface Reduction {
  readonly name: ReducerName;
  readonly skipNaN: boolean;
  /** `ddof` or `q`. */
  readonly parameter: number;
  readonly empty: unknown;
  /** As the user gave them. */
  readonly weights: unknown;
}

/** Checks a reducer's options. `more` names others that the caller reads itself; only `quantile` reads `q`. */
export function readReduction(
  name: ReducerName,
  options: object | undefined,
  q?: unknown,
  more: readonly string[] = [],
): Reduction {
  const names = [...more, ...REDUCERS[name].options] as (keyof SpreadOptions)[];
  const { skipNaN, empty, weights, ddof = 0 } = readOptions(options as SpreadOptions | undefined, names);
  if (name === 'quantile' && !(typeof q === 'number' && q >= 0 && q <= 1)) {
    fail(typeof q === 'number' ? 'RANGE' : 'TYPE', `q must be a number from 0 to 1, but is ${show(q)}`);
  }
  const parameter = name === 'quantile' ? (q as number) : finite(ddof, 'ddof');
  return { name, skipNaN: flag(skipNaN, 'skipNaN'), parameter, empty, weights };
}
