import { inspect, isDeepStrictEqual } from 'node:util';
import { fail, show } from '../errors.js';
import { checkFunction, integer, readOptions } from '../options.js';

/** Turns one argument into text. Declared as a method, so that a function of any one type fits. */
type Formatter = { format(value: unknown): string }['format'];
/** For the positional or the optional arguments: one formatter, or one each. Null is the default one. */
type Formatters = Formatter | null | undefined | readonly (Formatter | null | undefined)[];

/** How `signatureStringParts` writes each value. */
export interface SignatureOptions {
  /** One function for every argument, or `[positional, optional]`, each a function or a list of them. */
  mod?: Formatter | readonly [positional: Formatters, optional: Formatters];
  /** The significant digits of a fractional number under the default formatter: 8, as in NumPy. */
  precision?: number;
}

function checkArray(value: unknown, name: string): void {
  if (!Array.isArray(value)) fail('TYPE', `${name} must be an array, but is ${show(value)}`);
}

function formattersFor(given: Formatters, count: number, name: string, fallback: Formatter): Formatter[] {
  if (Array.isArray(given) && given.length !== count)
    fail('SHAPE', `${name} has ${given.length} functions for ${count} arguments`);
  return Array.from({ length: count }, (_, at) => {
    const format = (Array.isArray(given) ? given[at] : given) ?? fallback;
    checkFunction(format, Array.isArray(given) ? `${name}[${at}]` : name);
    return format;
  });
}

/**
 * The arguments of a call as text, for an `inspect` form. `optional` holds `[name, value, default]`, and
 * each becomes `name=value` unless the value deeply equals its default.
 * @example signatureStringParts([1, 'a'], [['size', 2, 1], ['order', 'C', 'C']]); // [['1', "'a'"], ['size=2']]
 */
export function signatureStringParts(
  positional: readonly unknown[],
  optional: readonly (readonly [name: string, value: unknown, fallback: unknown])[] = [],
  options?: SignatureOptions,
): [positional: string[], optional: string[]] {
  const { mod, precision = 8 } = readOptions(options, ['mod', 'precision']);
  integer(precision, 'precision', 1, 100);
  checkArray(positional, 'positional');
  checkArray(optional, 'optional');
  if (Array.isArray(mod) && mod.length !== 2)
    fail('SHAPE', `mod must be a function or [positional, optional], but is ${show(mod)}`);
  const byDefault = (value: unknown): string =>
    inspect(
      typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(precision)) : value,
    );
  const [first, second] = [positional, optional].map(({ length }, at) =>
    Array.isArray(mod)
      ? formattersFor(mod[at], length, `mod[${at}]`, byDefault)
      : formattersFor(mod as Formatters, length, 'mod', byDefault),
  );
  const named = Array.from(optional).flatMap((entry, at) => {
    if (!Array.isArray(entry) || entry.length !== 3 || typeof entry[0] !== 'string')
      fail('TYPE', `optional[${at}] must be [name, value, default], but is ${show(entry)}`);
    const [name, value, fallback] = entry;
    const isDefault = (value ?? null) === (fallback ?? null) || isDeepStrictEqual(value, fallback);
    return isDefault ? [] : [`${name}=${second[at](value)}`];
  });
  return [Array.from(positional, (value, at) => `${first[at](value)}`), named];
}
