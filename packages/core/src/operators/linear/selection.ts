/** Operators that pick some values. Their adjoints put values back, and add up those that meet. */

import { lanesOf } from '../../dtypes.js';
import { evaluate } from '../../elementwise/evaluate.js';
import { checkRows, fail, show } from '../../errors.js';
import { convert, toInt32 } from '../../layouts/convert.js';
import { product } from '../../layouts/layout.js';
import { allocate } from '../../memory.js';
import { native } from '../../native.js';
import { readOptions } from '../../options.js';
import { isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import { SpaceElement, type Vector } from '../spaces/element.js';
import { type LinearSpace, readSpace, type Space } from '../spaces/space.js';
import { readSubspace, tensorProduct } from '../spaces/tensor-product.js';
import { readTensorSpace, TensorSpace } from '../spaces/tensor-space.js';
import { readFitting, readRectangle } from '../spaces/values.js';
import { inCoordinates } from './coordinates.js';
import { SparseMatrix } from './real-matrix.js';

/** Picks along the middle of three axes, whose lengths are `[batch, length, width]`. */
export abstract class Selection<D extends LinearSpace, R extends LinearSpace> extends LinearOperator<D, R> {
  readonly #matrix: SparseMatrix;
  readonly #batch: number;
  readonly #width: number;

  protected constructor(
    domain: D,
    range: R,
    positions: Int32Array,
    [batch, length, width]: readonly number[],
  ) {
    super(domain, range, { capability: WITH_ADJOINT });
    this.#matrix = new SparseMatrix(positions.length, length, null, positions, null);
    this.#batch = batch;
    this.#width = width * lanesOf(domain.dtype);
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    inCoordinates(x, out, isAdjoint(mode), (source, target) =>
      this.#matrix.multiply(source, target, isAdjoint(mode), this.#width, this.#batch),
    );
  }
}

/** Row-major positions in a space, from a list of indices for each of its axes. */
function flatPositions(indices: unknown, space: TensorSpace): Int32Array {
  const { values, shape } = readRectangle(indices, 'indices');
  const [axes, count] = shape.length === 1 && space.ndim === 1 ? [1, shape[0]] : shape;
  if (axes !== space.ndim || count === undefined || shape.length > 2)
    fail(
      'SHAPE',
      `indices must hold a list for each of the ${space.ndim} axes of ${space}, but has shape ${show(shape)}`,
    );
  if (values.dtype === 'bool' || values.dtype === 'complex128')
    fail('TYPE', `indices must hold integers, but holds ${values.dtype}`);
  checkRows(space.size, `${space}`);
  const [given, positions] = [toInt32(values, 'indices'), allocate('int32', count)];
  for (const [axis, length] of space.shape.entries()) {
    for (let at = 0; at < count; at++) {
      const index = given[axis * count + at];
      if (index < -length || index >= length)
        fail(
          'RANGE',
          `indices[${axis}][${at}] is ${index}, outside axis ${axis} of ${space}, of length ${length}`,
        );
      positions[at] = positions[at] * length + (index < 0 ? index + length : index);
    }
  }
  return positions;
}

/**
 * The values at some points of one `subspace`, the first by default, which becomes one plain axis. `indices`
 * has a list for each axis of that subspace: `[[0, 1], [3, 4]]` picks (0, 3) and (1, 4). Points may repeat.
 */
export class ExtractAtIndices<S extends TensorSpace = TensorSpace> extends Selection<
  S,
  TensorSpace<S['dtype'], S['ndim'] extends 1 ? 1 : number>
> {
  constructor(domain: S, indices: Iterable<unknown>, options?: { subspace?: number }) {
    const { factors, dtype } = readTensorSpace(domain, 'domain');
    const at = readSubspace(readOptions(options, ['subspace']).subspace ?? 0, 'subspace', domain);
    const [positions, sizes] = [flatPositions(indices, factors[at]), factors.map((factor) => factor.size)];
    const range = tensorProduct(...factors.with(at, new TensorSpace(dtype, [positions.length], 1)));
    super(domain, range as never, positions, [
      product(sizes.slice(0, at)),
      sizes[at],
      product(sizes.slice(at + 1)),
    ]);
  }
}

/** The flags of a mask, which has the form of an element. */
function flagsOf(keep: unknown, space: LinearSpace): Uint8Array {
  if (space instanceof TensorSpace && !(keep instanceof SpaceElement) && typeof keep === 'object')
    return convert(readFitting(keep, 'keep', space.shape, space), 'bool').data as Uint8Array;
  const isOwn = keep instanceof SpaceElement && space.equals(keep.space);
  const flags = (isOwn ? space : space.as('float64')).vector(keep, 'keep');
  return convert(flags.asarray().flat('keep'), 'bool').data as Uint8Array;
}

/** The values where `keep` is true or not 0, in row-major order, as a plain vector. */
export class MaskOperator<S extends LinearSpace = Space> extends Selection<S, TensorSpace<S['dtype'], 1>> {
  constructor(space: S, keep: object | string) {
    const flags = allocate('int32', checkRows(readSpace(space, 'space').size, `${space}`));
    evaluate('keep != 0', { keep: flagsOf(keep, space) }, { out: flags });
    const positions = native.positionsWhere(flags, 0, false);
    super(space, new TensorSpace(space.dtype, [positions.length], 1), positions, [1, space.size, 1]);
  }
}
