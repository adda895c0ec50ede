import type { ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { native } from '../native.js';
import { isRecord, noOptions } from '../options.js';
import { type AnyOptions, compute } from './compute.js';
import { type Expression, parseWritten } from './expression.js';
import type { ElementwiseOptions } from './types.js';

/** The values of an expression's variables, by name. Those that it does not use are ignored. */
export type Variables = object;

/** What `compile` gives: a function of the variables, and the options of `evaluate`. */
export interface Compiled<Result = unknown> {
  <Out extends object>(
    variables: Variables,
    options: ElementwiseOptions<ColumnDType, Out> & { out: Out },
  ): Out;
  <R = Result>(variables?: Variables, options?: ElementwiseOptions<ColumnDType, object>): R;
}

/** @internal The value of each of an expression's variables. */
export function bind({ script, names }: Expression, given: unknown): unknown[] {
  const variables = given ?? {};
  if (!isRecord(variables) && Object.prototype.toString.call(variables) !== '[object Module]')
    fail('TYPE', `variables must be an object such as { x }, but is ${show(given)}`);
  return names.map((name, at) => {
    if (Object.hasOwn(variables, name)) return (variables as Record<string, unknown>)[name];
    if (name === 'pi' || name === 'e') return name === 'pi' ? Math.PI : Math.E;
    return fail('KEY', native.unknownVariable(script, at, name, Object.keys(variables)));
  });
}

/**
 * Computes an expression in one fused, parallel pass. The variables broadcast, and the result takes their
 * form. The text is parsed, and never run as JavaScript. A type parameter names the type of the result.
 * @example evaluate<number[]>('x > 0 ? sqrt(x) : -1', { x: [4, -4] }) // [2, -1]
 */
export function evaluate<Out extends object>(
  text: string,
  variables: Variables,
  options: ElementwiseOptions<ColumnDType, Out> & { out: Out },
): Out;
export function evaluate<Result = unknown>(
  text: string,
  variables?: Variables,
  options?: ElementwiseOptions<ColumnDType, object>,
): Result;
export function evaluate(text: string, variables?: Variables, options?: AnyOptions): unknown {
  const expression = parseWritten(text);
  return compute(expression, bind(expression, variables), options);
}

/**
 * Parses an expression now, and gives a function that evaluates it on variables of any form and dtype.
 * @example compile<number>('a * b + 1')({ a: 2, b: 3 }) // 7
 */
export function compile<Result = unknown>(text: string, ...surplus: []): Compiled<Result> {
  noOptions(surplus);
  const expression = parseWritten(text);
  return (variables?: Variables, options?: AnyOptions) =>
    compute(expression, bind(expression, variables), options) as never;
}

/** @internal The variables of an expression, in order of first use. `pi` and `e` count, and may be left out. */
export function variablesOf(text: string): string[] {
  return [...parseWritten(text).names];
}
