/** The formats that hold arrays: NPY, NPZ and PNG. */
import { show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { innermost, type Layout, type Numbers, rows, shapeOf } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { asComplex, regular } from '../layouts/unify.js';
import { native } from '../native.js';
import { encodeNpy } from './npy.js';
import { arraysOfBatches, encodeNpz } from './npz-writer.js';
import { encodePng } from './png.js';

/** A table of numbers as a matrix with a row for each of its rows. */
function asMatrix(layout: Layout): Layout {
  if (layout.kind !== 'fields' || layout.fields.length === 0) return layout;
  const { length, names } = layout;
  const columns = layout.fields.map((field, at) => regular(field, `the column ${show(names?.[at])}`));
  const order = native.contiguous(
    sequence(length * columns.length),
    0,
    [length, columns.length],
    [1, length],
  );
  return asComplex(layout) ?? rows(length, columns.length, take(concatenate(columns), order as Int32Array));
}

async function* encodeWhole(
  batches: AsyncIterable<Layout>,
  format: 'npy' | 'png',
  isScalar: boolean,
): AsyncGenerator<Uint8Array> {
  const parts = [];
  for await (const batch of batches) parts.push(asMatrix(batch));
  const array = regular(parts.length === 1 ? parts[0] : concatenate(parts), 'data');
  const [values, shape] = [innermost(array) as Numbers, isScalar ? [] : shapeOf(array)];
  yield* format === 'npy' ? encodeNpy(values, shape) : [encodePng(values, shape)];
}

export function encodeArrays(
  batches: AsyncIterable<Layout>,
  format: 'npy' | 'npz' | 'png',
  isScalar: boolean,
): AsyncIterable<Uint8Array> {
  return format === 'npz'
    ? encodeNpz(arraysOfBatches(batches, isScalar))
    : encodeWhole(batches, format, isScalar);
}
