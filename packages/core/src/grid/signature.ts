/** How sets, grids and partitions print: as the call that makes them. */
import { inspect } from 'node:util';
import { signatureStringParts } from '../args/signature.js';
import { isTyped } from '../dtypes.js';

const WIDTH = 72;
/** Items shown at each end of a long vector. */
const EDGE = 3;

/** Numbers to four decimals, or to four digits where that shows more. */
function format(value: unknown): string {
  if (typeof value === 'number')
    return `${Number(Math.abs(value) < 1 ? value.toPrecision(4) : value.toFixed(4))}`;
  if (!Array.isArray(value) && !isTyped(value)) return inspect(value);
  const items = (start: number, end?: number): string[] =>
    Array.from<unknown>(value.slice(start, end)).map(format);
  return `[${(value.length > 2 * EDGE + 2 ? [...items(0, EDGE), '…', ...items(-EDGE)] : items(0)).join(', ')}]`;
}

/** A call, with the options `[name, value, default]` that differ from their defaults. */
export function signature(
  name: string,
  positional: readonly unknown[],
  optional: readonly (readonly [string, unknown, unknown])[] = [],
): string {
  const [parts, named] = signatureStringParts(positional, optional, { mod: format });
  if (named.length > 0) parts.push(`{ ${named.map((part) => part.replace('=', ': ')).join(', ')} }`);
  const line = `${name}(${parts.join(', ')})`;
  return line.length <= WIDTH ? line : `${name}(\n  ${parts.join(',\n').replaceAll('\n', '\n  ')}\n)`;
}

/** What a call takes for one value on each axis: the value itself in one dimension. */
export function perAxis<T>(values: readonly T[]): T | readonly T[] {
  return values.length === 1 ? values[0] : values;
}
