import type { Column } from '../arrays/column.js';
import type { Ragged } from '../arrays/ragged.js';
import { asColumns } from '../engine/delivery.js';
import { DataFile } from './data-file.js';
import { checkOptions, OPEN, type ReadOptions, SELECTION, type Selection } from './options.js';
import { closeAll, type Member, openAll, runOver } from './sources.js';

/** A table as it is read. A column of records, or of values of several kinds, is a plain array. */
export type Columns = Record<string, Column | Ragged | unknown[]>;

/** A path, a folder, a glob, a list of those, or the bytes of one file. */
export type Files =
  string | URL | readonly (string | URL)[] | Uint8Array | AsyncIterable<Uint8Array | string>;

async function open(files: Files, options: ReadOptions | undefined): Promise<[Member[], Selection]> {
  const { columns, types, ...rest } = checkOptions(options, [...OPEN, ...SELECTION]);
  rest.signal?.throwIfAborted();
  return [await openAll(Array.isArray(files) ? files : [files], () => rest), { columns, types }];
}

/** The file, unless there are several or it has columns from its path. */
function loneFile(members: readonly Member[]): DataFile | undefined {
  return members.length === 1 && members[0].partitions.length === 0
    ? DataFile.over(members[0].file)
    : undefined;
}

/**
 * The content of a file: a table as columns, nested lists as a `Ragged` (plain where their depth varies), and
 * NPY or PNG as an `NDArray`. `T` says which is expected. Several files are read as one table.
 * @example const { price } = await read<{ price: Column<'float64'> }>('sales.csv');
 */
export async function read<T = Columns>(file: Files, options?: ReadOptions): Promise<T> {
  const [members, selection] = await open(file, options);
  try {
    return await (loneFile(members)?.read<T>(selection) ??
      (runOver(members, selection).collect().then(asColumns) as Promise<T>));
  } finally {
    closeAll(members);
  }
}

/**
 * The content of a file or a stream, a few megabytes at a time. There is always a first batch, if only an
 * empty one, and it fixes the types: a later cell that does not fit is an error, which `types` prevents.
 */
export async function* readBatches<T = Columns>(
  file: Files,
  options?: ReadOptions,
): AsyncGenerator<T, void, undefined> {
  const [members, selection] = await open(file, options);
  try {
    const lone = loneFile(members);
    if (lone) yield* lone.batches<T>(selection);
    else
      for await (const [batch] of runOver(members, { ...selection, isBatched: true }).batches())
        yield asColumns(batch) as T;
  } finally {
    closeAll(members);
  }
}
