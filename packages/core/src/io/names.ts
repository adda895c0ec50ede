/** The names of columns. */
import { native } from '../native.js';
import type { ColumnType } from './column-types.js';
import type { Selection } from './options.js';

/** The names of columns that have none. */
export function numberedNames(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `column${at + 1}`);
}

/** The column that a name means: the one so spelled, or else the only one that differs just in letter case. */
export function findName(names: readonly string[], wanted: string, advice?: () => string | null): string {
  if (names.includes(wanted)) return wanted;
  return names[native.findName([...names], wanted, advice?.())];
}

/** The columns that a selection picks, in its order, each with the type that it asks for. */
export function select(
  names: readonly string[],
  { columns, types }: Selection,
  advice?: () => string | null,
): Map<string, ColumnType | undefined> {
  const exact = new Set(names);
  const find = (name: string): string => (exact.has(name) ? name : findName(names, name, advice));
  const typed = new Map(
    Object.entries(typeof types === 'object' ? types : {}).map(([name, type]) => [find(name), type]),
  );
  return new Map(
    (columns?.map(find) ?? names).map((name) => [name, typeof types === 'string' ? types : typed.get(name)]),
  );
}
