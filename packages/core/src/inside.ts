import { fail } from './errors.js';

/** The first argument of a private constructor, which JavaScript would otherwise let anyone call. */
export const INSIDE: unique symbol = Symbol();

/** Refuses a `new` from outside, and says how the class is made. */
export function checkInside(key: unknown, name: string, makers: string): void {
  if (key !== INSIDE) fail('TYPE', `${name} is made by ${makers}, and not by new`);
}
