/** Real matrices, dense and sparse, as the kernels take them. */
import { native } from '../../native.js';
import type { Vector } from '../spaces/element.js';

export interface RealMatrix {
  /** Both vectors are float64 rows of `width` stored numbers. */
  multiply(x: Vector, out: Vector, transposed: boolean, width: number): void;
}

export class DenseMatrix implements RealMatrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly values: Float64Array,
  ) {}

  multiply(x: Vector, out: Vector, transposed: boolean, width: number): void {
    native.denseProduct(out.data, x.data, this.values, [this.rows, this.columns, width], transposed);
  }
}

/** Compressed sparse rows. Without offsets each row has one entry, and without values each entry is 1. */
export class SparseMatrix implements RealMatrix {
  #transpose: SparseMatrix | undefined;

  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly offsets: Int32Array | null,
    readonly positions: Int32Array,
    readonly values: Float64Array | null,
  ) {}

  /** The vectors may hold a `batch` of such rows, one after another. */
  multiply(x: Vector, out: Vector, transposed: boolean, width: number, batch = 1): void {
    const { rows, columns, offsets, positions, values } = transposed ? this.#transposed() : this;
    native.sparseProduct(out.data, x.data, offsets, positions, values, [rows, columns, width, batch]);
  }

  /** Grouping the entries by column once makes each later product a sum by row, which threads can share. */
  #transposed(): SparseMatrix {
    if (this.#transpose === undefined) {
      const [offsets, entries] = native.entriesByColumn(this.positions, this.columns);
      const rows = this.offsets
        ? (native.takeRows(native.owners(this.offsets), 1, entries) as Int32Array)
        : entries;
      const values = this.values && (native.takeRows(this.values, 1, entries) as Float64Array);
      this.#transpose = new SparseMatrix(this.columns, this.rows, offsets, rows, values);
    }
    return this.#transpose;
  }
}
