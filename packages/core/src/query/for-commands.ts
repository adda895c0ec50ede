/** What the `deckle` command needs of the engine. The package does not export this. */
import { read } from '../arrays/read.js';
import { wire } from '../arrays/wire.js';
import { asColumns } from '../engine/delivery.js';
import type { Hooks } from '../engine/job.js';
import { type Recipe, Run, type Source, sourceOfTable } from '../engine/run.js';
import { tableOf } from '../engine/tables.js';
import { DataFile } from '../io/data-file.js';
import type { Opening } from '../io/open-file.js';
import type { WriteOptions } from '../io/options.js';
import type { Columns } from '../io/read.js';
import { closeAll, openAll, openedOf, type Reading } from '../io/sources.js';
import { type Destination, Target } from '../io/target.js';
import type { Layout } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { native } from '../native.js';
import { writeResult } from './results.js';

export type { Step } from '../engine/run.js';
export { isUsageError } from '../errors.js';
export { spelledWithFlags } from './flag-spelling.js';
export { isSavedIndex, openSavedIndex, type SavedIndex } from './saved-index.js';
export { joinStep, windowStep } from './steps.js';
export type { Hooks, Reading, Recipe };

/** The items of a list such as `a,b=max(c, d)`. */
export const splitList: (text: string) => string[] = native.splitList;

/** Refuses an expression over columns that is malformed. */
export const checkFormula: (text: string) => void = native.checkFormula;

export interface Opened {
  readonly files: readonly DataFile[];
  /** The columns that the paths give. */
  readonly keys: readonly string[];
  source(reading: Reading): Source;
  close(): void;
}

/** Opens paths, folders, globs and streams as one source. */
export async function openSource(
  given: readonly unknown[],
  optionsOf: (from: unknown) => Opening,
): Promise<Opened> {
  const members = await openAll(given, optionsOf);
  return {
    files: members.map(({ file }) => DataFile.over(file)),
    keys: members.flatMap(({ partitions }) => partitions.map(({ name }) => name)),
    source: (reading) => ({ open: (run) => openedOf(members, reading, run) }),
    close: () => closeAll(members),
  };
}

export function recipeOfColumns(columns: Record<string, unknown>): Recipe {
  const table = tableOf(columns, 'the result');
  return {
    source: sourceOfTable(() => ({ ...table, column: (name) => asLists(table.column(name) as Layout) })),
    steps: [],
  };
}

/** A number, one value or an array, as a variable of an expression. */
export function variableOf(name: string, value: unknown): native.VariableRequest {
  if (typeof value === 'number') return { name, number: value };
  const { layout, form } = read(value, name);
  return { name, [form === 'scalar' ? 'scalar' : 'rows']: wire(asLists(layout), true) };
}

export function writeTable(
  recipe: Recipe,
  file: Destination,
  options: WriteOptions,
  hooks: Hooks,
): Promise<void> {
  return writeResult(new Run(recipe, hooks, true), new Target(file, options));
}

export async function columnsOf(recipe: Recipe, hooks: Hooks): Promise<Columns> {
  return asColumns(await new Run(recipe, hooks, true).collect()) as Columns;
}

/** The rows of a table, and the type of each column that can be read. */
export function summaryOf(
  source: Source,
  hooks: Hooks,
): Promise<{ rows: number; names: string[]; types: (string | null | undefined)[] }> {
  return new Run({ source, steps: [] }, hooks, true).scan(false);
}

/** The result a batch at a time, with the cells of a text table as they were written. */
export async function* cellsOf(
  recipe: Recipe,
  hooks: Hooks,
): AsyncGenerator<{ names: string[]; columns: Columns[string][] }> {
  for await (const [batch] of new Run(recipe, hooks, true).batches(false)) {
    const [names, columns] = [batch.columns.map(({ name }) => name), asColumns(batch) as Columns];
    yield { names, columns: names.map((name) => columns[name]) };
  }
}
