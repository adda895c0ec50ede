import type { ArrayLike, ItemOf, Scalar } from '../arrays/types.js';
import { fail, show } from '../errors.js';
import { checkFunction, flag, integer, isRecord, readOptions } from '../options.js';
import { atLeast1d, isScalar, knownLength } from './scalars.js';

/** Which arguments `scalarOrArray` looks at, and whether it unwraps. */
export interface ScalarOrArrayOptions<Positions extends number = number, Always extends boolean = boolean> {
  /** The arguments that may be scalars or arrays, counted from 0. All of them by default. */
  positions?: readonly Positions[];
  /** Gives the result as it is, even when every argument was a scalar. */
  alwaysArray?: Always;
}

type IsChosen<K, Positions extends number> = number extends Positions
  ? true
  : K extends `${Positions}`
    ? true
    : false;
type ItemFor<Parameter> = unknown extends Parameter
  ? Scalar
  : Parameter extends Iterable<infer Item>
    ? Item
    : Parameter extends { readonly [at: number]: infer Item }
      ? Item
      : Parameter;
type WithScalars<Args extends unknown[], Positions extends number> = {
  [K in keyof Args]: IsChosen<K, Positions> extends true ? ItemFor<Args[K]> : Args[K];
};
type WithEither<Args extends unknown[], Positions extends number> = {
  [K in keyof Args]: IsChosen<K, Positions> extends true
    ? ItemFor<Args[K]> | Args[K] | (Iterable<ItemFor<Args[K]>> & object)
    : Args[K];
};
type HasArray<Args, Positions extends number> = {
  [K in keyof Args]: [Args[K]] extends [ArrayLike] ? IsChosen<K, Positions> : false;
}[keyof Args & number];
type Only<R> = R extends ArrayLike ? ItemOf<R> : R;
type Unwrapped<R> = R extends ArrayLike | Date
  ? Only<R>
  : R extends object
    ? { [K in keyof R]: Only<R[K]> }
    : R;

/** A function of arrays that also takes scalars, and answers them with scalars. */
export interface ScalarOrArray<Args extends unknown[], R, Positions extends number, Always extends boolean> {
  (...args: WithScalars<Args, Positions>): Always extends true ? R : Unwrapped<R>;
  (...args: Args): R;
  <Given extends WithEither<Args, Positions>>(
    ...args: Given
  ): true extends HasArray<Given, Positions> | Always ? R : R | Unwrapped<R>;
}

/** The item of an array of one, and anything else as it is. */
function only(result: unknown): unknown {
  if (isScalar(result) || knownLength(result as object, 'the result') !== 1) return result;
  const [item] = result as Iterable<unknown>;
  return item;
}

/**
 * Lets a function written for arrays take scalars too. Each scalar reaches `fn` as a plain array of one. If
 * all were scalars, a result of one item is unwrapped, and so is each such field of an object of results.
 * An argument that is left out stays undefined.
 * @example scalarOrArray((x: number[]) => x.map(Math.abs))(-2); // 2
 */
export function scalarOrArray<
  Args extends unknown[],
  R,
  Positions extends number = number,
  Always extends boolean = false,
>(
  fn: (...args: Args) => R,
  options?: ScalarOrArrayOptions<Positions, Always>,
): ScalarOrArray<Args, R, Positions, Always> {
  checkFunction(fn, 'fn');
  const { positions, alwaysArray } = readOptions(options, ['positions', 'alwaysArray']);
  const unwraps = !flag(alwaysArray, 'alwaysArray');
  if (positions !== undefined && !Array.isArray(positions))
    fail('TYPE', `positions must be an array of integers, but is ${show(positions)}`);
  const chosen = positions && new Set(Array.from(positions, (at, i) => integer(at, `positions[${i}]`, 0)));
  function wrapped(this: unknown, ...args: unknown[]): unknown {
    let allScalars = true;
    const arrays = args.map((value, at) => {
      if (value === undefined || chosen?.has(at) === false) return value;
      allScalars &&= isScalar(value);
      return atLeast1d(value);
    });
    const result = fn.apply(this, arrays as Args);
    if (!allScalars || !unwraps) return result;
    if (!isRecord(result)) return only(result);
    return Object.fromEntries(Object.entries(result).map(([name, field]) => [name, only(field)]));
  }
  return Object.defineProperty(wrapped, 'name', { value: fn.name }) as never;
}
