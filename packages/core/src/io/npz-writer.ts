/** NumPy's NPZ format, stored without compression as `numpy.savez` stores it. */

import { columnNames } from '../arrays/column-order.js';
import { read } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { innermost, isNested, type Layout, type Leaves, nullCount, shapeOf } from '../layouts/layout.js';
import { trimmed } from '../layouts/slice.js';
import { clone } from '../layouts/take.js';
import { evenRows, unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { withItemType } from './cell-converter.js';
import { select } from './names.js';
import { encodeNpy } from './npy.js';
import type { Selection } from './options.js';
import { inSteps } from './streams.js';

export interface NamedArray {
  readonly name: string;
  readonly layout: Layout;
  /** Whether it has no axes, and the layout is of its one item. */
  readonly isScalar: boolean;
}

/** The arrays of an object, which need not be equally long. */
export function arraysOfObject(data: Record<string, unknown>, selection: Selection): NamedArray[] {
  const converter = new native.CellConverter(true);
  return [...select(columnNames(data), selection)].map(([name, type]) => {
    const { layout, form } = read(data[name], `data.${name}`);
    return {
      name,
      layout: withItemType(trimmed(layout), type, name, converter),
      isScalar: form === 'scalar',
    };
  });
}

/** An array for each column of a table. Any other array gets the name that NumPy would give it. */
export async function* arraysOfBatches(
  batches: AsyncIterable<Layout>,
  isScalar: boolean,
): AsyncGenerator<NamedArray> {
  const parts: Layout[] = [];
  // The caller may reuse the buffers of a batch once the next is asked for.
  for await (const batch of batches) parts.push(clone(batch));
  const whole = parts.length === 1 ? parts[0] : concatenate(parts);
  if (whole.kind !== 'fields') yield { name: 'arr_0', layout: whole, isScalar };
  else
    for (const [at, layout] of whole.fields.entries())
      yield { name: whole.names?.[at] ?? `arr_${at}`, layout, isScalar };
}

/** As `regular`, and strings and dates will do too. Only a date may be null, since NumPy has NaT. */
function asArray(given: Layout, name: string): Layout {
  const settle = (level: Layout, axis: number): Layout => {
    if (nullCount(level) > 0 && !(level.kind === 'numbers' && level.dtype === 'date'))
      fail('TYPE', `${name} holds a null, which NumPy's arrays cannot; fill it in, or write Parquet`);
    if (!isNested(level)) return level;
    const even = evenRows(level, name, axis + 1);
    return { ...even, items: settle(even.items, axis + 1) };
  };
  return settle(unify(given, name), 0);
}

export async function* encodeNpz(
  arrays: AsyncIterable<NamedArray> | Iterable<NamedArray>,
): AsyncGenerator<Uint8Array> {
  const archive = new native.ZipWriter();
  for await (const { name, layout, isScalar } of arrays) {
    // Python cuts the name of a member at its first NUL.
    if (/[\0\p{Surrogate}]/u.test(name))
      fail('RANGE', `an array of an NPZ file cannot be named ${show(name)}`);
    const array = asArray(layout, `the array ${show(name)}`);
    const chunks = encodeNpy(innermost(array) as Leaves, isScalar ? [] : shapeOf(array));
    archive.start(
      `${name}.npy`,
      chunks.reduce((size, chunk) => size + chunk.length, 0),
    );
    for (const chunk of chunks) for await (const part of inSteps(chunk)) yield archive.write(part);
  }
  yield archive.finish();
}
