// `Operator` and `Functional` import these, which extend them. Entering each cycle here defines the base first.
import './algebra/combinations.js';
import './functionals/calculus.js';

import { ProductSpace as Product, type ProductSpaceConstructor } from './spaces/product-space.js';
import type { LinearSpace, Space } from './spaces/space.js';

export { checkLinearOperator } from './algebra/check.js';
export { Mode } from './algebra/mode.js';
export { type ApplyOptions, LinearOperator, Operator, type OperatorOptions } from './algebra/operator.js';
export { ComponentProjection } from './blocks/component-projection.js';
export { DiagonalOperator } from './blocks/diagonal.js';
export { BroadcastOperator, ReductionOperator } from './blocks/line.js';
export { type BlockOptions, ProductSpaceOperator } from './blocks/product-space-operator.js';
export { Functional, type FunctionalOptions } from './functionals/functional.js';
export { IndicatorBox } from './functionals/indicator-box.js';
export { KullbackLeibler, KullbackLeiblerCrossEntropy } from './functionals/kullback-leibler.js';
export { GroupL1Norm, L1Norm, L2NormSquared } from './functionals/norms.js';
export { SeparableSum } from './functionals/separable-sum.js';
export { ConjugationOperator, Imaginizer, Realizer } from './linear/complex.js';
export { type DifferenceOptions, Divergence, Gradient } from './linear/differences.js';
export { MatrixOperator } from './linear/matrix.js';
export { MultiplyOperator } from './linear/multiply.js';
export { NullOperator } from './linear/null.js';
export type { CsrMatrix } from './linear/read-matrix.js';
export { DomainChangerAndReshaper, GeometryRemover } from './linear/reshaping.js';
export { IdentityOperator, ScalingOperator } from './linear/scaling.js';
export { ExtractAtIndices, MaskOperator } from './linear/selection.js';
export { VdotOperator } from './linear/vdot.js';
export { WeightApplier } from './linear/weight-applier.js';
export { ducktape, FieldAdapter } from './named/field-adapter.js';
export { PartialExtractor } from './named/partial-extractor.js';
export { PrependKey } from './named/prepend-key.js';
export { conjugateGradient, leastSquares } from './solvers/conjugate-gradient.js';
export type { Solution, SolverOptions } from './solvers/iteration.js';
export { type PdhgOptions, pdhg } from './solvers/pdhg.js';
export { type DiscretizationOptions, type DiscretizedSpace, uniformDiscr } from './spaces/discretized.js';
export type { SpaceElement } from './spaces/element.js';
export { complexes, type Field, reals } from './spaces/field.js';
export type { ElementLike, ElementOf, LinearSpace, Space, SpaceDType } from './spaces/space.js';
export { tensorProduct } from './spaces/tensor-product.js';
export { cn, rn, type TensorSpace } from './spaces/tensor-space.js';

/** Tuples or records of elements. `S` is the type of any part, and `P` that of the list or record of them. */
export type ProductSpace<S extends LinearSpace = Space, P = readonly S[]> = Product<S, P>;
/**
 * The product of spaces of one dtype: `(a, b, …)`, `(space, count)` or `({ name: space })`. An element is one
 * buffer, and its parts are views. Named parts are sorted by name.
 */
export const ProductSpace = Product as ProductSpaceConstructor;
