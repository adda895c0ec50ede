/** The steps whose options need more than a look at each. The command makes them in the same way. */
import type { Step } from '../engine/run.js';
import { fail, show } from '../errors.js';
import { flag, integer, oneOf, readOptions } from '../options.js';
import { namesOf, pairsOf } from './arguments.js';
import type { AsOfOptions, JoinOptions, WindowOptions } from './types.js';

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

/** A distance along a column: a number, or text such as `'90s'` or `'1h30m'`, which is for dates alone. */
function distanceOf(value: unknown, name: string): { distance: number; isDuration?: boolean } {
  const option = `the option \`${name}\``;
  if (typeof value === 'bigint') return distanceOf(Number(value), name);
  if (typeof value === 'number')
    return value >= 0 ? { distance: value } : fail('RANGE', `${option} must be 0 or more, but is ${value}`);
  if (typeof value !== 'string')
    fail('TYPE', `${option} must be a number or a duration such as '90s', but is ${show(value)}`);
  const parts = [...value.trim().matchAll(/(\d+(?:\.\d+)?) ?([a-z]+) ?/giy)];
  if (parts.length === 0 || parts.map(([text]) => text).join('') !== value.trim())
    fail(
      'RANGE',
      `${option} must be a number or a duration such as '90s', '3h' or '7d', but is ${show(value)}`,
    );
  const sizes = parts.map(([, count, unit]) =>
    Object.hasOwn(UNITS, unit)
      ? Number(count) * UNITS[unit]
      : fail(
          'RANGE',
          `${option} has the unit ${show(unit)} in ${show(value)}; the units are ms, s, m, h, d and w`,
        ),
  );
  return { distance: Number(sizes.reduce((a, b) => a + b).toPrecision(15)), isDuration: true };
}

/** All of the step `window` but its expressions. */
export function windowStep(options: WindowOptions | undefined): Step {
  const { by = [], order = [], rows, range } = readOptions(options, ['by', 'order', 'rows', 'range']);
  const step = { kind: 'window', names: namesOf(by, 'by'), moreNames: namesOf(order, 'order') };
  if (rows !== undefined && range !== undefined)
    fail('TYPE', 'the option `rows` and the option `range` each make a frame, so give only one');
  if (rows !== undefined) return { ...step, count: rows === Infinity ? rows : integer(rows, 'rows', 1) };
  if (range === undefined) return step;
  const extent = distanceOf(range, 'range');
  if (extent.distance === 0) fail('RANGE', `the option \`range\` must be more than 0, but is ${show(range)}`);
  return { ...step, ...extent };
}

const JOIN = ['on', 'how', 'nullsEqual', 'validate', 'asof', 'direction', 'tolerance'] as const;

/** All of the step `join` but the other table. */
export function joinStep(options: unknown): Step {
  const given = readOptions(options as JoinOptions & AsOfOptions, JOIN);
  const { on, how, validate, asof, direction, tolerance } = given;
  const step = { kind: 'join', nullsEqual: flag(given.nullsEqual, 'nullsEqual') };
  if (asof === undefined) {
    const stray = (['direction', 'tolerance'] as const).find((name) => given[name] !== undefined);
    if (stray) fail('TYPE', `the option \`${stray}\` needs the option \`asof\``);
    return {
      ...step,
      pairs: pairsOf(on, 'on'),
      how: oneOf(how, 'how', ['inner', 'left', 'outer', 'semi', 'anti']),
      validate: validate === undefined ? validate : oneOf(validate, 'validate', ['m:1', '1:1']),
    };
  }
  if (validate !== undefined) fail('TYPE', 'the option `validate` does not go with the option `asof`');
  const [pair, surplus] = pairsOf(asof, 'asof');
  if (surplus) fail('TYPE', `the option \`asof\` must name one column, but is ${show(asof)}`);
  return {
    ...step,
    pairs: [on ?? []].flat().length > 0 ? pairsOf(on, 'on') : [],
    how: oneOf(how, 'with asof, how', ['left', 'inner']),
    asof: pair,
    direction: oneOf(direction, 'direction', ['backward', 'forward', 'nearest']),
    ...(tolerance === undefined ? {} : distanceOf(tolerance, 'tolerance')),
  };
}
