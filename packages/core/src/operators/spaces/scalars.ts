/** Real and complex factors. */
import type { Complex } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { finite, isRecord } from '../../options.js';
import type { LinearSpace } from './space.js';

export type Factor = number | Complex;

export const re = (a: Factor): number => (typeof a === 'number' ? a : a.re);
export const im = (a: Factor): number => (typeof a === 'number' ? 0 : a.im);

export function conjugate(a: Factor): Factor {
  return typeof a === 'number' ? a : { re: a.re, im: -a.im };
}

export function reciprocal(a: Factor): Factor {
  if (typeof a === 'number') return 1 / a;
  const size = Math.hypot(a.re, a.im);
  return { re: a.re / size / size, im: -a.im / size / size };
}

/** A finite factor for the elements of a space. One with no imaginary part becomes a number. */
export function readFactor(value: unknown, name: string, space: LinearSpace): Factor {
  if (!isRecord(value)) return finite(value, name);
  const factor = { re: finite(value.re, `${name}.re`), im: finite(value.im, `${name}.im`) };
  if (factor.im === 0) return factor.re;
  if (!space.isComplex) fail('TYPE', `${name} is the complex number ${show(value)}, but ${space} is real`);
  return factor;
}

/** A finite number above zero. */
export function positive(value: unknown, name: string): number {
  if (finite(value, name) <= 0) fail('RANGE', `${name} must be positive, but is ${value}`);
  return value as number;
}
