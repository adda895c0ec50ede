import type { Column } from '../arrays/column.js';
import type { Ragged } from '../arrays/ragged.js';
import { DataFile } from './data-file.js';
import { checkOptions, OPEN, type ReadOptions, SELECTION } from './options.js';

/** A table as it is read. A column of records, or of values of several kinds, is a plain array. */
export type Columns = Record<string, Column | Ragged | unknown[]>;

/**
 * The content of a file: a table as columns, nested lists as a `Ragged` (plain where their depth varies), and
 * NPY or PNG as an `NDArray`. `T` says which is expected.
 * @example const { price } = await read<{ price: Column<'float64'> }>('sales.csv');
 */
export async function read<T = Columns>(
  file: string | URL | Uint8Array | AsyncIterable<Uint8Array | string>,
  options?: ReadOptions,
): Promise<T> {
  const { columns, types, ...rest } = checkOptions(options, [...OPEN, ...SELECTION]);
  const opened = await DataFile.open(file, rest);
  try {
    return await opened.read<T>({ columns, types });
  } finally {
    await opened.close();
  }
}

/**
 * The content of a file or a stream, a few megabytes at a time. There is always a first batch, if only an
 * empty one, and it fixes the types: a later cell that does not fit is an error, which `types` prevents.
 */
export async function* readBatches<T = Columns>(
  file: string | URL | Uint8Array | AsyncIterable<Uint8Array | string>,
  options?: ReadOptions,
): AsyncGenerator<T, void, undefined> {
  const { columns, types, ...rest } = checkOptions(options, [...OPEN, ...SELECTION]);
  const opened = await DataFile.open(file, rest);
  try {
    yield* opened.batches<T>({ columns, types });
  } finally {
    await opened.close();
  }
}
