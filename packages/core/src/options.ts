import { fail, show } from './errors.js';

const NONE = Object.freeze({});

/** Whether a value is an object of named fields: not an array, a date, a container or another iterable. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    !(Symbol.iterator in value) &&
    Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** The options of a call, refusing any that `names` does not list. */
export function readOptions<T extends object>(
  options: T | undefined,
  names: readonly (keyof T)[],
): Partial<T> {
  if (options === undefined || options === null) return NONE;
  if (!isRecord(options)) fail('TYPE', `options must be an object, but is ${show(options)}`);
  for (const name in options) {
    if (!names.includes(name as keyof T)) {
      const known = names.length > 0 ? `the options are ${names.join(', ')}` : 'this call takes none';
      fail('TYPE', `unknown option ${show(name)}; ${known}`);
    }
  }
  return options;
}

/** Refuses options among the surplus arguments of a call that takes none. The others may come from `Array.map`. */
export function noOptions(surplus: readonly unknown[]): void {
  for (const argument of surplus) if (isRecord(argument)) readOptions(argument, []);
}

/** Refuses a call that leaves out an operand, which would otherwise be read as null. */
export function checkArity(given: number, least: number, name: string): void {
  if (given < least)
    fail('TYPE', `${name} needs ${least} argument${least === 1 ? '' : 's'}, but is given ${given}`);
}

/** One of a few words. The first is the default. */
export function oneOf<const T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  if (choices.includes(value as T)) return value as T;
  const code = typeof value === 'string' ? 'RANGE' : 'TYPE';
  return fail(code, `${name} must be one of ${choices.map(show).join(', ')}, but is ${show(value)}`);
}

/** A boolean that is false by default. */
export function flag(value: unknown, name: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  return fail('TYPE', `${name} must be true or false, but is ${show(value)}`);
}

/** A whole number from `min` to `max`. */
export function integer(
  value: unknown,
  name: string,
  min: number = Number.MIN_SAFE_INTEGER,
  max: number = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value !== 'number') fail('TYPE', `${name} must be an integer, but is ${show(value)}`);
  if (!Number.isInteger(value)) fail('RANGE', `${name} must be an integer, but is ${value}`);
  if (value < min || value > max) {
    const bounds =
      max === Number.MAX_SAFE_INTEGER && value < min ? `at least ${min}` : `from ${min} to ${max}`;
    fail('RANGE', `${name} must be ${bounds}, but is ${value}`);
  }
  return value + 0;
}

/** A number that is neither NaN nor infinite. */
export function finite(value: unknown, name: string): number {
  if (typeof value !== 'number') fail('TYPE', `${name} must be a number, but is ${show(value)}`);
  if (!Number.isFinite(value)) fail('RANGE', `${name} must be finite, but is ${value}`);
  return value;
}

/** One of `ndim` axes. A negative one counts from the last. */
export function axisOf(value: unknown, ndim: number, name = 'axis'): number {
  const axis = integer(value, name);
  if (axis < -ndim || axis >= ndim) fail('RANGE', `${name} ${axis} is outside an array of ${ndim} axes`);
  return axis < 0 ? axis + ndim : axis;
}

/** Refuses a callback that is not a function. */
export function checkFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') fail('TYPE', `${name} must be a function, but is ${show(value)}`);
}
