/** Files as the source of a query. */
import { read } from '../arrays/read.js';
import { type Opened, Run, type Source } from '../engine/run.js';
import { Feed, type Table, tableOfLayout } from '../engine/tables.js';
import { fail, show } from '../errors.js';
import { decodeItem } from '../layouts/decode.js';
import { fields, innermost, type Layout, nullCount } from '../layouts/layout.js';
import { native } from '../native.js';
import { withType } from './cell-converter.js';
import type { ColumnType } from './column-types.js';
import { select } from './names.js';
import { OpenFile, type Opening } from './open-file.js';
import { pathOf, type Selection } from './options.js';
import { expand, type Found } from './paths.js';
import { tabulate } from './tabulate.js';

/** The files that are opened at a time. */
const OPENED_TOGETHER = 4;

export interface Member {
  readonly file: OpenFile;
  readonly partitions: Found['partitions'];
}

/** What to take from some files, and how. */
export interface Reading extends Selection, Pick<native.FilesRequest, 'isItems' | 'isBatched'> {
  /** The type of the columns that `types` does not name. */
  readonly otherType?: ColumnType;
}

export function closeAll(members: readonly Member[]): void {
  for (const { file } of members) file.close();
}

/** Opens paths, folders, globs and streams, in their order. */
export async function openAll(
  given: readonly unknown[],
  optionsOf: (from: unknown) => Opening,
): Promise<Member[]> {
  const found: { from: unknown; partitions: Found['partitions'] }[] = [];
  for (const from of given) {
    const path = pathOf(from);
    if (path === undefined) found.push({ from, partitions: [] });
    else for (const it of await expand(path)) found.push({ from: it.path, partitions: it.partitions });
  }
  if (found.length === 0) fail('TYPE', 'the list of files is empty');
  const members: Member[] = [];
  for (let start = 0; start < found.length; start += OPENED_TOGETHER) {
    const opening = found.slice(start, start + OPENED_TOGETHER).map(async ({ from, partitions }) => ({
      file: await OpenFile.open(from, optionsOf(from)),
      partitions,
    }));
    const outcomes = await Promise.allSettled(opening);
    members.push(...outcomes.flatMap((it) => (it.status === 'fulfilled' ? [it.value] : [])));
    const failure = outcomes.find((it) => it.status === 'rejected');
    if (!failure) continue;
    closeAll(members);
    throw failure.reason;
  }
  return members;
}

function filesRequest(members: readonly Member[], reading: Reading, run: Run): Opened {
  const {
    columns,
    types,
    isItems,
    isBatched,
    otherType = typeof types === 'string' ? types : undefined,
  } = reading;
  const named = Object.entries(typeof types === 'object' ? types : {}).map(([name, value]) => ({
    name,
    value,
  }));
  return {
    files: {
      members: members.map(({ file, partitions }) => ({
        file: run.serve(file).handle,
        partitions: [...partitions],
      })),
      types: otherType ? [{ value: otherType }, ...named] : named,
      scanned: members.length === 1 ? members[0].file.scanned : undefined,
      ...{ columns: columns && [...columns], isItems, isBatched },
    },
  };
}

/** One pass over some open files. */
export function runOver(members: readonly Member[], reading: Reading): Run {
  const { signal, onProgress } = members[0].file.options;
  const source: Source = {
    open: (run) => (reading.isItems ? filesRequest : openedOf)(members, reading, run),
  };
  return new Run(
    { source, steps: [] },
    { signals: [signal], onRead: onProgress && ((it) => onProgress(it)) },
  );
}

/** The whole content of a file that holds no table, or of any JSON file. */
export async function itemsOf(file: OpenFile): Promise<Layout> {
  if (file.array !== undefined) return read(file.array, 'the array').layout;
  if (file.archive)
    file.naming(() =>
      fail('SHAPE', 'the file holds no table, since its arrays are not all flat and equally long'),
    );
  return (await runOver([{ file, partitions: [] }], { isItems: true }).collect()).columns[0].layout;
}

/** An array as a table: a matrix of numbers has `column1`, `column2`, …, and anything else the one column `value`. */
async function tableOfArray(file: OpenFile): Promise<Table> {
  const items = await itemsOf(file);
  if (file.facts.isOneValue || (file.array !== undefined && read(file.array, 'the array').form === 'scalar'))
    file.naming(() =>
      fail('TYPE', `expected a table or an array, but it holds the one value ${show(decodeItem(items, 0))}`),
    );
  if (items.length === 0 && file.facts.format === 'json') return tableOfLayout(fields(0, [], []));
  const leaves = innermost(items);
  const isMatrix =
    leaves.kind === 'numbers' && nullCount(leaves) === 0 && 'items' in items && items.items === leaves;
  return tableOfLayout(isMatrix ? tabulate(items) : fields(items.length, ['value'], [items]));
}

/** A table with the columns and types that are asked for. */
export function selected(file: OpenFile, table: Table, { columns, types, otherType }: Reading): Table {
  const converter = new native.CellConverter(false, file.options.decimal, file.options.dateOrder);
  const picked = file.naming(() => select(table.names, { columns, types }));
  const column = (name: string): Layout | undefined =>
    file.naming(() => {
      const layout = table.column(name);
      return layout && withType(layout, picked.get(name) ?? otherType, name, converter);
    });
  return { length: table.length, names: [...picked.keys()], column };
}

/** Open files as one source. An array, or the arrays of an NPZ file, are a table in memory. */
export async function openedOf(members: readonly Member[], reading: Reading, run: Run): Promise<Opened> {
  const [{ file }] = members;
  const held = members.find((it) => it.file.isHeld)?.file;
  if (members.length > 1 && held)
    held.naming(() => fail('TYPE', 'a file of arrays cannot be read as one of several'));
  if (members.length > 1 || (file.names && !held)) return filesRequest(members, reading, run);
  const table = file.archive?.table ?? (await tableOfArray(file));
  return {
    memory: run
      .serve(new Feed(table.names.length > 0 ? selected(file, table, reading) : table))
      .request(file.name, !file.archive),
  };
}
