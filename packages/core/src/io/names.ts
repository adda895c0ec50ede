/** The names of columns. */
import { fail, show } from '../errors.js';
import type { ColumnType } from './column-types.js';
import type { Selection } from './options.js';

const MOST_LISTED = 60;

/** Names that an object can hold apart: a repeated one gets `_2`, `_3`, …, and a second blank one its number. */
export function distinctNames(given: readonly string[]): string[] {
  const [written, used, counts] = [new Set(given), new Set<string>(), new Map<string, number>()];
  return given.map((first, at) => {
    const stem = first === '' ? `column${at + 1}` : first;
    let name = first === '' && used.has('') ? stem : first;
    while (used.has(name) || (name !== first && written.has(name))) {
      counts.set(stem, (counts.get(stem) ?? 1) + 1);
      name = `${stem}_${counts.get(stem)}`;
    }
    used.add(name);
    return name;
  });
}

/** The names of columns that have none. */
export function numberedNames(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `column${at + 1}`);
}

/** The column that a name means: the one so spelled, or else the only one that differs just in letter case. */
export function findName(names: readonly string[], wanted: string, advice?: string): string {
  if (names.includes(wanted)) return wanted;
  const fold = (name: string): string => name.trim().normalize().toLowerCase();
  const matches = names.filter((name) => fold(name) === fold(wanted));
  if (matches.length === 1) return matches[0];
  const listed = (matches.length > 0 ? matches : names).map(show);
  const rest = listed.length > MOST_LISTED ? ` and ${listed.length - MOST_LISTED} more` : '';
  const known = listed.length > 0 ? `${listed.slice(0, MOST_LISTED).join(', ')}${rest}` : 'none';
  if (matches.length > 0) fail('KEY', `the column ${show(wanted)} could be any of ${known}`);
  return fail(
    'KEY',
    `there is no column ${show(wanted)}; the columns are ${known}${advice ? `; ${advice}` : ''}`,
  );
}

/** The columns that a selection picks, in its order, each with the type that it asks for. */
export function select(
  names: readonly string[],
  { columns, types }: Selection,
  advice?: string,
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
