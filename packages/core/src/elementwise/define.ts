/** Makes the named functions. Each is an expression, with short cuts where its operands are plain numbers. */
import { native } from '../native.js';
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

function named<F>(name: string, fn: (...parameters: never[]) => unknown): F {
  return Object.defineProperty(fn, 'name', { value: name }) as F;
}

/** @internal */
export function unary<F>(name: string, exact?: Exact): F {
  const expression = lazily(`${name}(x)`);
  return named(name, (x: unknown, options?: AnyOptions) => {
    if (typeof x !== 'number' || options !== undefined) return compute(expression(), [x], options);
    return exact ? exact(x, 0) : native.evaluateNumbers(expression().script, x, 0);
  });
}

/** @internal */
export function binary<F>(name: string, exact?: Exact, parameters = 'a, b'): F {
  const expression = lazily(`${name}(${parameters})`);
  const operation = OPERATIONS.indexOf(name);
  return named(name, (a: unknown, b: unknown, options?: AnyOptions) => {
    if (options !== undefined) return compute(expression(), [a, b], options);
    if (typeof a === 'number' && typeof b === 'number')
      return exact ? exact(a, b) : native.evaluateNumbers(expression().script, a, b);
    return (operation < 0 ? undefined : quickly(operation, a, b)) ?? compute(expression(), [a, b]);
  });
}
