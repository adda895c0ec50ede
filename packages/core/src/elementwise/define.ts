/** Makes the named functions. Each is an expression, with short cuts where its operands are plain numbers. */
import { native } from '../native.js';
import { checkArity } from '../options.js';
import { type AnyOptions, compute } from './compute.js';
import { type Expression, parseGenerated } from './expression.js';
import { OPERATIONS, quickly } from './quick.js';

/**
 * A function of numbers in JavaScript. Only one whose result IEEE 754 fixes may be given, so that every
 * form has the same bits. Without one, numbers go to the addon's own kernel.
 */
type Exact = (a: number, b: number) => number | boolean;

/** Parses on the first call, which keeps loading quick. */
function lazily(text: string): () => Expression {
  let expression: Expression | undefined;
  return () => {
    expression ??= parseGenerated(text);
    return expression;
  };
}

function named<F>(name: string, length: number, fn: (...parameters: never[]) => unknown): F {
  return Object.defineProperties(fn, { name: { value: name }, length: { value: length } }) as F;
}

/** @internal */
export function unary<F>(name: string, exact?: Exact): F {
  const expression = lazily(`${name}(x)`);
  return named(name, 2, (...given: [x: unknown, options?: AnyOptions]) => {
    const x = given[0];
    if (typeof x === 'number' && given[1] === undefined)
      return exact ? exact(x, 0) : native.evaluateNumbers(expression().script, x, 0);
    checkArity(given.length, 1, name);
    return compute(expression(), [x], given[1]);
  });
}

/** @internal */
export function binary<F>(name: string, exact?: Exact, parameters = 'a, b'): F {
  const expression = lazily(`${name}(${parameters})`);
  const operation = OPERATIONS.indexOf(name);
  return named(name, 3, (...given: [a: unknown, b: unknown, options?: AnyOptions]) => {
    const a = given[0];
    const b = given[1];
    if (given[2] !== undefined) return compute(expression(), [a, b], given[2]);
    if (typeof a === 'number' && typeof b === 'number')
      return exact ? exact(a, b) : native.evaluateNumbers(expression().script, a, b);
    checkArity(given.length, 2, name);
    return (operation < 0 ? undefined : quickly(operation, a, b)) ?? compute(expression(), [a, b]);
  });
}
