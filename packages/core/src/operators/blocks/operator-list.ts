/** The arguments that `BroadcastOperator`, `ReductionOperator` and `DiagonalOperator` share. */
import { fail } from '../../errors.js';
import { type AnyOperator, readOperator } from '../algebra/operator.js';
import { type ProductSpace, repeated } from '../spaces/product-space.js';
import type { BlockOptions } from './product-space-operator.js';

/** Some operators, or one and how often to repeat it. */
export type OperatorList = readonly AnyOperator[] | readonly [AnyOperator, number];

/** Any one of the operators. */
export type OneOf<A extends readonly unknown[]> = Extract<A[number], AnyOperator>;

/** The product of the domains, or of the ranges. */
export type ProductOf<A extends readonly unknown[], Side extends 'domain' | 'range'> = ProductSpace<
  OneOf<A>[Side],
  A extends readonly AnyOperator[]
    ? { [K in keyof A]: Extract<A[K], AnyOperator>[Side] }
    : readonly OneOf<A>[Side][]
>;

/** An operator list, which may end with options. */
export type DiagonalList = OperatorList | readonly [...OperatorList, BlockOptions];

export function readOperators(given: readonly unknown[]): readonly AnyOperator[] {
  const operators = repeated(given, 'operators').map((op, at) => readOperator(op, `operators[${at}]`));
  if (operators.length === 0) fail('RANGE', 'a block operator needs at least one operator');
  return Object.freeze(operators);
}
