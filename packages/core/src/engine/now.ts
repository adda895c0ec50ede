/** Runs a query on this thread, over tables that the addon reads in place. */
import { unwire, wire } from '../arrays/wire.js';
import { fields, type Layout, nulls } from '../layouts/layout.js';
import { clone } from '../layouts/take.js';
import { native } from '../native.js';
import type { Delivered } from './delivery.js';
import { type Recipe, requestOf, type Step, sourcesOf } from './run.js';
import { requestOfTable, type Table } from './tables.js';
import type { Workspace } from './workspace.js';

/** The steps that pass on any column, and use only those that they name. */
const PASSING = ['filter', 'apply', 'drop', 'sort', 'head', 'window', 'explode'];
const CLOSING = ['select', 'group', 'pivot'];
/** Names that mean one thing or another, as some column does or does not exist. */
const AMBIGUOUS = /(?<![\w'"])(e|pi)(?![\w'"])|\.\s*[^\d\s]/;

/** Whether the columns that the steps do not name cannot change the result. */
function usesOnlyNamed(steps: readonly Step[], isPositions: boolean, records: ArrayLike<unknown>): boolean {
  for (const { kind, names, moreNames = [], assignments = [] } of steps) {
    const keys = [...(names ?? []), ...moreNames];
    const isColumn = (name: string): boolean =>
      name.startsWith('-') && Array.prototype.some.call(records, (row) => row?.[name] !== undefined);
    if (
      keys.some((it) => it.includes('.') || isColumn(it)) ||
      assignments.some(({ text }) => AMBIGUOUS.test(text))
    )
      return false;
    if (CLOSING.includes(kind)) return true;
    if (!PASSING.includes(kind) && !(kind === 'unique' && names)) return false;
  }
  return isPositions;
}

function collect(
  recipe: Recipe,
  tables: readonly Table[],
  isPositions: boolean,
  workspace?: Workspace,
): Delivered {
  // A getter that runs while a buffer is lent could detach it, so then the addon is lent copies.
  const mayRunGetters = tables.some((table) => table.isPlain);
  const read = tables.map(() => new Map<string, Layout>());
  const failures: unknown[] = [];
  const columnOf = (id: number, name: string): Layout => {
    let column = read[id].get(name);
    if (column) return column;
    const table = tables[id];
    column = table.column(name, workspace) ?? nulls(table.length);
    if (mayRunGetters && table.isLent?.(name)) {
      wire(column);
      column = clone(column);
    }
    read[id].set(name, column);
    return column;
  };
  const rows = (id: number, names: string[]): ReturnType<typeof wire> => {
    try {
      return wire(
        fields(
          tables[id].length,
          null,
          names.map((name) => columnOf(id, name)),
        ),
        true,
      );
    } catch (error) {
      failures.push(error);
      throw error;
    }
  };
  const opened = tables.map((table, id) => ({ memory: requestOfTable(table, id, true) }));
  try {
    const [length, columns] = native.collectNow(requestOf(recipe, opened), rows, isPositions);
    return {
      length,
      columns: columns.map(([name, words, isPlain, stated]) => ({
        name,
        layout: unwire(words),
        isPlain,
        stated: stated ?? undefined,
      })),
    };
  } catch (error) {
    throw failures.length > 0 ? failures[0] : error;
  }
}

/**
 * The whole result, where every source is in memory. `isPositions` gives the numbers of the rows that remain.
 * The result may refer to the workspace.
 */
export function collectNow(
  recipe: Recipe,
  records: ArrayLike<unknown> | undefined,
  isPositions: boolean,
  workspace?: Workspace,
): Delivered {
  const tablesOf = (isGuessed: boolean): Table[] =>
    sourcesOf(recipe).map((source, at) => source.table?.(isGuessed && at === 0) as Table);
  if (
    records &&
    Object.keys(records[0] ?? {}).length > 0 &&
    usesOnlyNamed(recipe.steps, isPositions, records)
  ) {
    try {
      return collect(recipe, tablesOf(true), isPositions, workspace);
    } catch (error) {
      // The column that is missing may be a field of a later record.
      if ((error as { code?: string } | null)?.code !== 'ERR_DECKLE_KEY') throw error;
    }
  }
  return collect(recipe, tablesOf(false), isPositions, workspace);
}
