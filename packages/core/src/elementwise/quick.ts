/**
 * The four operations in JavaScript, for `float64`s that cost more to hand to the addon than to compute:
 * short typed arrays, and plain lists. IEEE 754 fixes their results, so the bits are the addon's.
 * Whatever is unusual, an error included, gives undefined, and goes the general way.
 */
import { MAX_DEPTH } from '../errors.js';
import { Allowance } from './zip-leaves.js';

/** @internal */
export const OPERATIONS = ['add', 'subtract', 'multiply', 'divide'];
/** A call to the addon takes about as long as this many values do here. */
const LONGEST_TYPED = 1024;
/** Past this length V8 would make a new array a dictionary. */
const LONGEST_PLAIN = 1 << 25;
const NAMES = ['a', 'b'];

type Lists = number | readonly unknown[];

/** A callback would be shared by all four, and V8 would box every number that passed through it. */
function operate(operation: number, a: number, b: number): number {
  if (operation < 2) return operation === 0 ? a + b : a - b;
  return operation === 2 ? a * b : a / b;
}

function onTyped(
  operation: number,
  a: number | Float64Array,
  b: number | Float64Array,
): Float64Array | undefined {
  const { length } = typeof a === 'number' ? (b as Float64Array) : a;
  if (length === 0 || length > LONGEST_TYPED || (typeof b !== 'number' && b.length !== length))
    return undefined;
  const out = new Float64Array(length);
  if (typeof a === 'number')
    for (let at = 0; at < length; at++) out[at] = operate(operation, a, (b as Float64Array)[at]);
  else if (typeof b === 'number') for (let at = 0; at < length; at++) out[at] = operate(operation, a[at], b);
  else for (let at = 0; at < length; at++) out[at] = operate(operation, a[at], b[at]);
  return out;
}

// The next two are apart from `onLists`, and from each other, so that V8 keeps their numbers unboxed.

function besideNumber(
  operation: number,
  list: readonly unknown[],
  number: number,
  isNumberFirst: boolean,
): number[] | undefined {
  const out = new Array<number>(list.length);
  for (let at = 0; at < out.length; at++) {
    const item = list[at];
    if (typeof item !== 'number') return undefined;
    out[at] = isNumberFirst ? operate(operation, number, item) : operate(operation, item, number);
  }
  return out;
}

function inPairs(operation: number, a: readonly unknown[], b: readonly unknown[]): number[] | undefined {
  const out = new Array<number>(a.length);
  for (let at = 0; at < out.length; at++) {
    const x = a[at];
    const y = b[at];
    if (typeof x !== 'number' || typeof y !== 'number') return undefined;
    out[at] = operate(operation, x, y);
  }
  return out;
}

function isLists(value: unknown): value is Lists {
  return typeof value === 'number' || Array.isArray(value);
}

/** An indexed read that met lists of both kinds would make V8 box the numbers in the caller's own. */
function startsWithNumber(value: Lists): boolean {
  return typeof value === 'number' || typeof value.at(0) === 'number';
}

function onLists(operation: number, a: unknown, b: unknown, depth: number, allowance: Allowance): unknown {
  if (typeof a === 'number' && typeof b === 'number') return operate(operation, a, b);
  if (!isLists(a) || !isLists(b) || depth > MAX_DEPTH) return undefined;
  const { length } = typeof a === 'number' ? (b as unknown[]) : a;
  if (length > LONGEST_PLAIN || (typeof b !== 'number' && b.length !== length)) return undefined;
  allowance.spend(length, depth);
  if (length === 0) return [];
  if (startsWithNumber(a) && startsWithNumber(b)) {
    if (typeof a === 'number') return besideNumber(operation, b as unknown[], a, true);
    return typeof b === 'number' ? besideNumber(operation, a, b, false) : inPairs(operation, a, b);
  }
  const out = new Array<unknown>(length);
  for (let at = 0; at < length; at++) {
    const item = onLists(
      operation,
      typeof a === 'number' ? a : a[at],
      typeof b === 'number' ? b : b[at],
      depth + 1,
      allowance,
    );
    if (item === undefined) return undefined;
    out[at] = item;
  }
  return out;
}

/** @internal One of `OPERATIONS`, by its position, on operands that are not both numbers. */
export function quickly(operation: number, a: unknown, b: unknown): unknown {
  if (
    (typeof a === 'number' || a instanceof Float64Array) &&
    (typeof b === 'number' || b instanceof Float64Array)
  )
    return onTyped(operation, a, b);
  return isLists(a) && isLists(b) ? onLists(operation, a, b, 1, new Allowance([a, b], NAMES)) : undefined;
}
