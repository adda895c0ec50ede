import type { InferDType } from '../../arrays/types.js';
import type { Complex, TypedArray } from '../../dtypes.js';
import { lanesOf } from '../../dtypes.js';
import { fail } from '../../errors.js';
import { allocate } from '../../memory.js';
import { native } from '../../native.js';
import { readOptions } from '../../options.js';
import { isAdjoint, isInverse, type Mode } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL, OBSTACLE } from '../algebra/protocol.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import { type LinearSpace, readSpace, type SpaceDType } from '../spaces/space.js';
import { TensorSpace } from '../spaces/tensor-space.js';
import { inCoordinates } from './coordinates.js';
import { type CsrMatrix, type Matrix, readMatrix } from './read-matrix.js';
import { DenseMatrix } from './real-matrix.js';

const I: Complex = { re: 0, im: 1 };
const MINUS_I: Complex = { re: 0, im: -1 };

type Entries<M> = M extends CsrMatrix ? M['values'] : M;
type DefaultDomain<M> = TensorSpace<
  'complex128' extends InferDType<Entries<M>> ? 'complex128' : 'float64',
  1
>;
type DefaultRange<M, D extends LinearSpace> = TensorSpace<
  'complex128' extends InferDType<Entries<M>> ? 'complex128' : D['dtype'],
  D extends { ndim: 1 } ? 1 : number
>;

/** The axes that the matrix leaves alone: all but the first, or none if it takes the domain flat. */
function trailingAxes(domain: LinearSpace, columns: number): readonly number[] {
  if (domain instanceof TensorSpace && domain.shape[0] === columns) return domain.shape.slice(1);
  if (domain.size === columns) return [];
  return fail(
    'SHAPE',
    `matrix has ${columns} columns, which fit neither the first axis nor the size of ${domain}`,
  );
}

/** A complex matrix as the real one of twice the size that acts on pairs of numbers. */
function interleaved(size: number, real: Float64Array, imaginary: Float64Array): Float64Array {
  const matrix = allocate('float64', 4 * size * size);
  for (let at = 0; at < real.length; at++) {
    const upper = 2 * at + 2 * size * Math.floor(at / size);
    matrix[upper] = matrix[upper + 2 * size + 1] = real[at];
    matrix[upper + 1] = -imaginary[at];
    matrix[upper + 2 * size] = imaginary[at];
  }
  return matrix;
}

/**
 * A dense or sparse matrix, which is copied. It acts along the first axis of the domain if that has a value
 * for each column, and otherwise on all the values. A regular dense matrix has an inverse.
 */
export class MatrixOperator<
  M extends object = number[][],
  D extends LinearSpace = DefaultDomain<M>,
  R extends LinearSpace = DefaultRange<M, D>,
> extends LinearOperator<D, R> {
  readonly #matrix: Matrix;
  /** Values that each row of the matrix makes. */
  readonly #width: number;
  /** Null if the matrix is singular. */
  #factors: TypedArray[] | null | undefined;

  /** By default the domain is `rn` or `cn`, and the range keeps the domain's weighting if that fits it. */
  constructor(matrix: M | CsrMatrix, options?: { domain?: D; range?: R }) {
    const [read, given] = [readMatrix(matrix), readOptions(options, ['domain', 'range'])];
    const { rows, columns } = read;
    const own: SpaceDType = read.parts.length > 1 ? 'complex128' : 'float64';
    const domain = readSpace<LinearSpace>(given.domain ?? new TensorSpace(own, [columns], 1), 'domain');
    const [rest, dtype] = [trailingAxes(domain, columns), own === 'complex128' ? own : domain.dtype];
    const { weights } = domain.as('float64');
    const usual = new TensorSpace(
      dtype,
      [rows, ...rest],
      typeof weights === 'number' || rows === columns ? weights : 1,
    );
    const range = readSpace<LinearSpace>(given.range ?? usual, 'range');
    if (range.size !== usual.size)
      fail(
        'SHAPE',
        `a ${rows}×${columns} matrix on ${domain} gives ${usual.size} values, but range is ${range}`,
      );
    if (usual.isComplex && !range.isComplex)
      fail('TYPE', `the results of matrix on ${domain} are complex, but range is ${range}`);
    super(domain as D, range as R);
    this.#matrix = read;
    this.#width = rest.reduce((width, length) => width * length, 1);
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    const transposed = isAdjoint(mode);
    const [real, imaginary] = this.#matrix.parts;
    inCoordinates(x, out, transposed, (source, target) => {
      const [width, lanes] = [this.#width * lanesOf(source.space.dtype), this.#matrix.parts.length];
      if (isInverse(mode)) {
        native.solveFactored(
          target.data,
          source.data,
          this.#factored() ?? [],
          width / lanes,
          lanes,
          transposed,
        );
        return;
      }
      real.multiply(source, target, transposed, width);
      if (imaginary === undefined) return;
      const turned = borrow(target.space);
      imaginary.multiply(source, turned, transposed, width);
      combine(target, 1, target, transposed ? MINUS_I : I, turned);
      release(turned);
    });
  }

  /** @internal */
  override [OBSTACLE](mode: Mode): string | undefined {
    if (!isInverse(mode)) return undefined;
    const { rows, columns, parts } = this.#matrix;
    const lacks = (why: string): string =>
      `${this} has no inverse, since ${why}; leastSquares can solve with it`;
    if (rows !== columns) return lacks('its matrix is not square');
    if (!(parts[0] instanceof DenseMatrix)) return lacks('its matrix is sparse');
    if (this.domain.isComplex !== this.range.isComplex) return lacks('only its range is complex');
    return this.#factored() ? undefined : lacks('its matrix is singular');
  }

  #factored(): TypedArray[] | null {
    if (this.#factors === undefined) {
      const [real, imaginary] = this.#matrix.parts as DenseMatrix[];
      this.#factors = native.factorMatrix(
        imaginary ? interleaved(real.rows, real.values, imaginary.values) : real.values,
      );
    }
    return this.#factors;
  }
}
