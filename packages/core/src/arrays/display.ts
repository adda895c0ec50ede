/** How the containers print and serialise. */
import { type InspectOptions, inspect } from 'node:util';

/** Items shown at each end of a long list. */
const EDGE = 3;
const WIDTH = 72;

export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

interface Indexed {
  readonly length: number;
  at(index: number): unknown;
}

function outline(value: unknown, options: InspectOptions, level: number): string {
  if (typeof value !== 'object' || value === null || !('at' in value)) {
    return inspect(value, { colors: options.colors, maxStringLength: 40 });
  }
  const list = value as Indexed;
  if (level > 3) return '[…]';
  const edge = level < 2 ? EDGE : 2;
  const cut = list.length > 2 * edge + 2;
  const items = Array.from({ length: cut ? 2 * edge + 1 : list.length }, (_, at) =>
    cut && at === edge
      ? '…'
      : outline(list.at(cut && at > edge ? at - 2 * edge - 1 : at), options, level + 1),
  );
  const line = `[${items.join(', ')}]`;
  const isNested = items.some((item) => item.startsWith('['));
  return line.length <= WIDTH || !isNested ? line : `[\n  ${items.join(',\n').replaceAll('\n', '\n  ')}\n]`;
}

/** A title, then the first and last items at each level. */
export function display(
  title: string,
  contents: () => unknown,
  depth: number,
  options: InspectOptions,
): string {
  if (depth < 0) return `[${title}]`;
  try {
    return `${title} ${outline(contents(), options, 0)}`;
  } catch (error) {
    return `${title} <${(error as Error).message}>`;
  }
}

/** Plain data that JSON can hold: a bigint becomes a number if that is exact, and otherwise its digits. */
export function jsonOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(jsonOf);
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
