/** Operators that keep every value and change only the space. */
import { fail } from '../../errors.js';
import { readOptions } from '../../options.js';
import { isAdjoint, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import { combine } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { ProductSpace } from '../spaces/product-space.js';
import { type LinearSpace, mismatch, readSpace, type Space } from '../spaces/space.js';
import { readSubspace, tensorProduct } from '../spaces/tensor-product.js';
import { readTensorSpace, TensorSpace } from '../spaces/tensor-space.js';
import { asAdjoint, type Kernel } from './coordinates.js';

const copy: Kernel = (x, out) => combine(out, 1, x);

/** The same values, in row-major order, in another space of the same size and dtype. */
export class DomainChangerAndReshaper<
  D extends LinearSpace = Space,
  R extends LinearSpace = Space,
> extends LinearOperator<D, R> {
  constructor(domain: D, range: R) {
    super(domain, range, { capability: WITH_ADJOINT });
    if (domain.size !== range.size)
      mismatch(
        `the domain has ${domain.size} values, in`,
        domain,
        `but the range has ${range.size}, in`,
        range,
      );
    if (domain.dtype !== range.dtype)
      fail('TYPE', `the domain ${domain} and the range ${range} must have one dtype`);
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    if (isAdjoint(mode)) asAdjoint(x, out, copy);
    else copy(x, out);
  }
}

function withoutGeometry(space: LinearSpace, subspace: unknown): LinearSpace {
  if (subspace === null && !(space instanceof TensorSpace))
    return space instanceof ProductSpace ? space.map((part) => withoutGeometry(part, null)) : space;
  const tensor = readTensorSpace(space, 'domain');
  const chosen = subspace === null ? null : readSubspace(subspace, 'subspace', tensor);
  const factors = tensor.factors.map((factor, at) =>
    (chosen ?? at) === at ? new TensorSpace(factor.dtype, factor.shape, 1) : factor,
  );
  return tensorProduct(...factors);
}

/** The same values in plain `rn` or `cn` spaces: for one `subspace` of a tensor product, or for all. */
export class GeometryRemover<S extends LinearSpace = Space> extends DomainChangerAndReshaper<
  S,
  S extends TensorSpace ? TensorSpace<S['dtype'], S['ndim']> : Space<S['dtype']>
> {
  constructor(domain: S, options?: { subspace?: number | null }) {
    const { subspace } = readOptions(options, ['subspace']);
    super(domain, withoutGeometry(readSpace(domain, 'domain'), subspace ?? null) as never);
  }
}
