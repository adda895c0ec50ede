import { read } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { convertUnrounded } from '../layouts/convert.js';
import { decodeItem } from '../layouts/decode.js';
import { depthOf, type Layout, nullCount } from '../layouts/layout.js';
import { unify } from '../layouts/unify.js';
import { flag, isRecord, readOptions } from '../options.js';

/** Numeric arguments in one of two forms, with the length that they share. */
export interface BroadcastArgs<Args> {
  /** For each argument, a number, or a Float64Array of `length` values. */
  values: {
    -readonly [K in keyof Args]: Args[K] extends number | bigint ? number : number | Float64Array;
  };
  /** The length of the arrays; 1 when there is none. */
  length: number;
  /** Whether every value is a number. */
  scalar: boolean;
}

function isReal(layout: Layout): boolean {
  if (layout.kind === 'mixed') return layout.variants.every(isReal) && !layout.positions.includes(-1);
  return layout.kind === 'numbers' && /int|float/.test(layout.dtype) && nullCount(layout) === 0;
}

function readReals(value: unknown, name: string): { data: Float64Array; isScalar: boolean; name: string } {
  const { form, layout } = read(value, name);
  const expected = `${name} must be a number or a flat array of numbers`;
  if (depthOf(layout) > 1) fail('SHAPE', `${expected}, but has ${depthOf(layout)} levels`);
  const reals = isReal(layout) ? unify(layout, name) : undefined;
  if (reals?.kind !== 'numbers')
    fail('TYPE', `${expected}, but is ${show(form === 'scalar' ? decodeItem(layout, 0) : value)}`);
  const { data } = convertUnrounded(reals, 'float64', name);
  return { data: data as Float64Array, isScalar: form === 'scalar', name };
}

/**
 * Checks numeric arguments, given as a list or by name, against each other. Numbers and sequences of one
 * become numbers; the other sequences must share a length, and become Float64Arrays (one that is given is
 * not copied). `strict` demands all scalars, or all sequences of one length.
 * Booleans, strings, nulls, deeper arrays and unequal lengths are errors that name the argument.
 * @example broadcastArgs([2, [3], [1, 2]]); // { values: [2, 3, Float64Array [1, 2]], length: 2, scalar: false }
 */
export function broadcastArgs<const Args extends object>(
  args: Args,
  options?: { strict?: boolean },
): BroadcastArgs<Args> {
  const strict = flag(readOptions(options, ['strict']).strict, 'strict');
  const names = isRecord(args) ? Object.keys(args) : undefined;
  if (!names && !Array.isArray(args))
    fail('TYPE', `args must be an array or an object of arguments, but is ${show(args)}`);
  const given = names ? Object.values(args) : (args as unknown[]);
  const all = Array.from(given, (value, at) => readReals(value, names?.[at] ?? `args[${at}]`));
  const model = strict ? all[0] : all.find(({ data }) => data.length !== 1);
  const length = model?.data.length ?? 1;
  const odd = all.find(({ data, isScalar }) =>
    strict
      ? data.length !== length || isScalar !== model?.isScalar
      : data.length !== 1 && data.length !== length,
  );
  if (odd && model) {
    const [found, expected] = [odd, model].map(({ name, data, isScalar }) =>
      isScalar ? `${name} is a scalar` : `${name} has ${data.length} items`,
    );
    fail('SHAPE', `${found}, but ${expected}`);
  }
  const values = all.map(({ data }) => (data.length === 1 ? data[0] : data));
  return {
    values: (names ? Object.fromEntries(names.map((name, at) => [name, values[at]])) : values) as never,
    length,
    scalar: length === 1,
  };
}
