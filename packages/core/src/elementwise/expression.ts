/** Parsed expressions. Every named function is one too, such as `add(a, b)`. */
import { Buffer } from 'node:buffer';
import { fail, show } from '../errors.js';
import { native } from '../native.js';

const MAX_BYTES = 64 << 10;
/** How many texts are remembered, for each kind of author. */
const REMEMBERED = 256;

/** @internal */
export interface Expression {
  /** What the addon runs. */
  readonly script: Uint32Array;
  /** The variables, in order of first use. */
  readonly names: readonly string[];
  /** The quoted strings, which are passed as operands after the variables. */
  readonly texts: readonly string[];
  /** For each variable, whether its being null always makes the result null. */
  readonly strict: readonly boolean[];
}

const [written, generated] = [new Map<string, Expression>(), new Map<string, Expression>()];

function parse(text: string, cache: Map<string, Expression>): Expression {
  let expression = cache.get(text);
  if (expression === undefined) {
    const bytes = Buffer.byteLength(text);
    if (bytes > MAX_BYTES) fail('LIMIT', `the expression has ${bytes} bytes; the limit is ${MAX_BYTES}`);
    expression = native.parseExpression(text, cache === written);
    if (cache.size === REMEMBERED) cache.clear();
    cache.set(text, expression);
  }
  return expression;
}

/** @internal The user's own text. Errors point into it. */
export function parseWritten(text: unknown): Expression {
  if (typeof text !== 'string') fail('TYPE', `the expression must be a string, but is ${show(text)}`);
  return parse(text, written);
}

/** @internal The text of a function of ours, whose variables are named after its arguments. Errors name those. */
export function parseGenerated(text: string): Expression {
  return parse(text, generated);
}
