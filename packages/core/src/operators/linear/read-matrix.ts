/** Reading the matrix of a `MatrixOperator`. */

import { readInt32, readNumbers } from '../../arrays/read.js';
import { readShape } from '../../arrays/shape.js';
import { checkRows, fail, show } from '../../errors.js';
import { convertUnrounded, lane } from '../../layouts/convert.js';
import type { Numbers } from '../../layouts/layout.js';
import { copyOf } from '../../memory.js';
import { native } from '../../native.js';
import { isRecord } from '../../options.js';
import { readRectangle } from '../spaces/values.js';
import { DenseMatrix, type RealMatrix, SparseMatrix } from './real-matrix.js';

/** Compressed sparse rows: row `i` has the entries from `offsets[i]` up to `offsets[i + 1]`. Repeats add up. */
export interface CsrMatrix {
  /** The numbers of rows and of columns. */
  shape: readonly number[];
  /** Where each row begins among the entries, and then their count. */
  offsets: Iterable<number | bigint>;
  /** The column of each entry. */
  columns: Iterable<number | bigint>;
  /** The value of each entry. */
  values: Iterable<unknown>;
}

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  /** The real part, and the imaginary part if there is one. */
  readonly parts: readonly RealMatrix[];
}

/** Copies of the real and any imaginary parts. */
function partsOf(values: Numbers, name: string): Float64Array[] {
  if (values.dtype === 'complex128') return [lane(values, 0).data, lane(values, 1).data] as Float64Array[];
  const real = convertUnrounded(values, 'float64', name).data as Float64Array;
  return [real === values.data ? copyOf(real) : real];
}

function readSparse(matrix: Record<string, unknown>): Matrix {
  const shape = readShape(matrix.shape);
  if (shape.length !== 2) fail('SHAPE', `matrix.shape must be [rows, columns], but is ${show(matrix.shape)}`);
  const [rows, columns] = shape.map((length) => checkRows(length, 'an axis of matrix'));
  const offsets = copyOf(readInt32(matrix.offsets, 'matrix.offsets'));
  const positions = copyOf(readInt32(matrix.columns, 'matrix.columns'));
  const values = readNumbers(matrix.values, 'matrix.values');
  const count = positions.length;
  if (offsets.length !== rows + 1)
    fail('SHAPE', `matrix.offsets has ${offsets.length} items, but ${rows} rows need ${rows + 1}`);
  if (values.length !== count)
    fail('SHAPE', `matrix.values has ${values.length} items, but matrix.columns has ${count}`);
  const fault =
    offsets[0] !== 0 ? 0 : offsets[rows] !== count ? rows : native.firstOffsetFault(offsets, count);
  if (fault >= 0)
    fail(
      'RANGE',
      `matrix.offsets must rise from 0 to the ${count} entries, but matrix.offsets[${fault}] is ${offsets[fault]}`,
    );
  for (let at = 0; at < count; at++) {
    if (positions[at] < 0 || positions[at] >= columns)
      fail('RANGE', `matrix.columns[${at}] is ${positions[at]}, outside the ${columns} columns`);
  }
  const parts = partsOf(values, 'matrix.values');
  return {
    rows,
    columns,
    parts: parts.map((part) => new SparseMatrix(rows, columns, offsets, positions, part)),
  };
}

export function readMatrix(matrix: unknown): Matrix {
  if (isRecord(matrix) && !('data' in matrix)) return readSparse(matrix);
  const { values, shape } = readRectangle(matrix, 'matrix');
  if (shape.length !== 2) fail('SHAPE', `matrix must have 2 axes, but has shape ${show(shape)}`);
  const [rows, columns] = shape;
  return {
    rows,
    columns,
    parts: partsOf(values, 'matrix').map((part) => new DenseMatrix(rows, columns, part)),
  };
}
