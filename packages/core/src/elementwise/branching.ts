/** The functions that pick among their operands. A whole number that fits keeps an array's dtype. */

import { itemsOfIterable } from '../arrays/plain.js';
import type { ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { checkArity } from '../options.js';
import { type AnyOptions, compute } from './compute.js';
import { parseGenerated } from './expression.js';
import type { ElementwiseOptions, ItemsOf, Operand, Picked } from './types.js';
import { isList } from './zip-leaves.js';

/** The most conditions or choices whose names fit the limit on an expression. */
const MAX_CHOICES = 1800;

function readChoices(list: unknown, name: string): { values: unknown[]; text: string } {
  const items = isList(list) ? itemsOfIterable(list, name) : undefined;
  if (items === undefined) fail('TYPE', `${name} must be a list, but is ${show(list)}`);
  if (items.length === 0) fail('SHAPE', `${name} is empty; there must be at least one`);
  if (items.length > MAX_CHOICES)
    fail('LIMIT', `there are ${items.length} ${name}; the limit is ${MAX_CHOICES}, and take has none`);
  const values = Array.from(items);
  return { values, text: `[${values.map((_, at) => `\`${name}[${at}]\``)}]` };
}

/**
 * `a` where the condition is true, and `b` elsewhere. A null condition gives null.
 * @example where([true, false], [1, 2], 0) // [1, 0]
 */
export function where<
  C extends Operand,
  A extends Operand,
  B extends Operand,
  D extends ColumnDType = never,
  Out extends object = never,
>(...given: [condition: C, a: A, b: B, options?: ElementwiseOptions<D, Out>]): Picked<[C], [A, B], D, Out> {
  checkArity(given.length, 2, 'where');
  const [condition, a, b, options] = given;
  const isQuick = typeof condition === 'boolean' && typeof a === 'number' && typeof b === 'number';
  if (isQuick && options === undefined) return (condition ? a : b) as never;
  return compute(parseGenerated('where(condition, a, b)'), [condition, a, b], options as AnyOptions) as never;
}

/**
 * The choice that goes with the first true condition, or else `otherwise`, which is 0 by default.
 * @example select([[true, false], [true, true]], [1, 2], 3) // [1, 2]
 */
export function select<
  const C extends Iterable<Operand>,
  const A extends Iterable<Operand>,
  B extends Operand = 0,
  D extends ColumnDType = never,
  Out extends object = never,
>(
  conditions: C,
  choices: A,
  otherwise: B = 0 as B,
  options?: ElementwiseOptions<D, Out>,
): Picked<ItemsOf<C>, [...ItemsOf<A>, B], D, Out> {
  const [tests, results] = [readChoices(conditions, 'conditions'), readChoices(choices, 'choices')];
  if (tests.values.length !== results.values.length)
    fail('SHAPE', `choices has ${results.values.length} items, conditions has ${tests.values.length}`);
  const expression = parseGenerated(`select(${tests.text}, ${results.text}, otherwise)`);
  return compute(expression, [...tests.values, ...results.values, otherwise], options as AnyOptions) as never;
}

/**
 * The choice that each index names, from 0. A boolean counts as 0 or 1. Any other index is a `RANGE` error.
 * @example choose([1, 0], [[1, 2], [10, 20]]) // [10, 2]
 */
export function choose<
  I extends Operand,
  const A extends Iterable<Operand>,
  D extends ColumnDType = never,
  Out extends object = never,
>(index: I, choices: A, options?: ElementwiseOptions<D, Out>): Picked<[I], ItemsOf<A>, D, Out> {
  const { values, text } = readChoices(choices, 'choices');
  return compute(
    parseGenerated(`choose(index, ${text})`),
    [index, ...values],
    options as AnyOptions,
  ) as never;
}

/**
 * Each value, brought within the bounds. Where they cross, `max` wins. Without `max` there is no upper bound.
 * @example clip([-5, 5, 50], 0, 10) // [0, 5, 10]
 */
export function clip<X extends Operand, L extends Operand>(x: X, min: L): Picked<[], [X, L], never, never>;
/** Each value, brought within both bounds. */
export function clip<
  X extends Operand,
  L extends Operand,
  H extends Operand,
  D extends ColumnDType = never,
  Out extends object = never,
>(x: X, min: L, max: H, options?: ElementwiseOptions<D, Out>): Picked<[], [X, L, H], D, Out>;
export function clip(...given: [x: unknown, min: unknown, max?: unknown, options?: AnyOptions]): unknown {
  checkArity(given.length, 2, 'clip');
  const [x, min, max, options] = given;
  if (given.length === 2) return compute(parseGenerated('clip(x, min)'), [x, min]);
  const isQuick = typeof x === 'number' && typeof min === 'number' && typeof max === 'number';
  if (isQuick && options === undefined) return Math.min(Math.max(x, min), max);
  return compute(parseGenerated('clip(x, min, max)'), [x, min, max], options);
}
