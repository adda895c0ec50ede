import type { Complex, NDArray } from 'deckle';
import {
  BroadcastOperator,
  ComponentProjection,
  checkLinearOperator,
  cn,
  complexes,
  conjugateGradient,
  DiagonalOperator,
  Divergence,
  ducktape,
  ExtractAtIndices,
  FieldAdapter,
  Functional,
  GeometryRemover,
  Gradient,
  GroupL1Norm,
  IdentityOperator,
  IndicatorBox,
  KullbackLeiblerCrossEntropy,
  L1Norm,
  L2NormSquared,
  LinearOperator,
  leastSquares,
  MaskOperator,
  MatrixOperator,
  Mode,
  MultiplyOperator,
  NullOperator,
  Operator,
  PartialExtractor,
  PrependKey,
  ProductSpace,
  ProductSpaceOperator,
  pdhg,
  Realizer,
  ReductionOperator,
  reals,
  rn,
  ScalingOperator,
  SeparableSum,
  type Space,
  type SpaceElement,
  type TensorSpace,
  tensorProduct,
  uniformDiscr,
  VdotOperator,
  WeightApplier,
} from 'deckle/operators';
import { typeOf } from './exactly.js';

const [line, waves, image] = [rn(3), cn(3), uniformDiscr([0, 0], [1, 1], [4, 4])];
const named = new ProductSpace({ a: line, b: image });
const mixed = new ProductSpace(line, image);

// Elements follow their space.
typeOf(line.one().toArray()).is<number[]>();
typeOf(image.element('x + y').add(image.one()).scale(2).toArray()).is<number[][]>();
typeOf(image.element(([x, y]) => x + y).data).is<Float64Array>();
typeOf(uniformDiscr(0, 1, 4, { dtype: 'float32' }).zero().data).is<Float32Array>();
typeOf(waves.one().toArray()).is<Complex[]>();
typeOf(line.one().inner([1, 2, 3])).is<number>();
typeOf(waves.one().inner(waves.one())).is<Complex>();
typeOf(tensorProduct(line, waves).one().inner([])).is<Complex>();
typeOf(tensorProduct(line, image).one().inner([])).is<number>();
typeOf(reals.one()).is<number>();
typeOf(complexes.zero()).is<Complex>();
typeOf(new ProductSpace(line, 2).one().toArray()).is<number[][]>();
typeOf(mixed.one().toArray()).is<[number[], number[][]]>();
typeOf(mixed.one().part(1).toArray()).is<number[][]>();
typeOf(named.one().toArray()).is<{ a: number[]; b: number[][] }>();
typeOf(named.one().part('b').toArray()).is<number[][]>();
typeOf(named.one().inner(named.one())).is<number>();
typeOf(new ProductSpace(mixed, named).one().part(1).part('a').toArray()).is<number[]>();
typeOf(named).fits<Space>();
typeOf(image).fits<TensorSpace>();
typeOf(image.one()).fits<SpaceElement>();
typeOf(named.one()).fits<SpaceElement>();
// @ts-expect-error a space holds floats
uniformDiscr(0, 1, 4, { dtype: 'int32' });

// Results follow the range, or the domain in the adjoint and inverse modes.
const gradient = new Gradient(image);
const matrix = new MatrixOperator([[1, 2, 3]]);
typeOf(gradient.apply('x').toArray()).is<number[][][]>();
typeOf(gradient.apply([], { mode: Mode.ADJOINT_TIMES }).toArray()).is<number[][]>();
typeOf(gradient.adjoint.compose(gradient).scale(2).apply([], { out: image.zero() }).toArray()).is<
  number[][]
>();
typeOf(new Divergence(gradient.range).apply([]).toArray()).is<number[][]>();
typeOf(new Divergence(image).adjointTimes([]).part(0).toArray()).is<number[][]>();
typeOf(matrix.apply([1, 2, 3]).toArray()).is<number[]>();
typeOf(matrix.toMatrix()).is<NDArray<'float64', 2>>();
typeOf(new MatrixOperator([[{ re: 1, im: 2 }]]).apply([1]).toArray()).is<Complex[]>();
typeOf(new MatrixOperator([[1, 2, 3]], { domain: waves }).apply([]).toArray()).is<Complex[]>();
typeOf(
  new MatrixOperator({ shape: [1, 1], offsets: [0, 1], columns: [0], values: [2] }).apply([1]).toArray(),
).is<number[]>();
typeOf(new MultiplyOperator(image.one()).inverse.apply([]).toArray()).is<number[][]>();
typeOf(new VdotOperator(line.one()).apply([])).is<number>();
typeOf(new VdotOperator(waves.one()).apply([])).is<Complex>();
typeOf(new Realizer(waves).apply([]).toArray()).is<number[]>();
typeOf(new GeometryRemover(image).apply([]).toArray()).is<number[][]>();
typeOf(new MaskOperator(image, 'x > y').apply([]).toArray()).is<number[]>();
typeOf(new ExtractAtIndices(line, [[0]]).apply([]).toArray()).is<number[]>();
typeOf(new WeightApplier(image, null, 1).apply([]).toArray()).is<number[][]>();
typeOf(new NullOperator(line, reals).apply([])).is<number>();
typeOf(gradient).fits<Operator>();
typeOf(matrix).fits<LinearOperator>();
// @ts-expect-error out is an element, not an array
matrix.apply([1, 2, 3], { out: [0] });
// @ts-expect-error there is no such method
new Gradient(image, { method: 'upwind' });

// Blocks and names.
const identity = new IdentityOperator(image);
const both = new BroadcastOperator(identity, gradient);
typeOf(both.apply([]).toArray()).is<[number[][], number[][][]]>();
typeOf(both.adjoint.apply([]).toArray()).is<number[][]>();
typeOf(new BroadcastOperator(matrix, 2).apply([]).part(1).toArray()).is<number[]>();
typeOf(new ReductionOperator(matrix, matrix.scale(2)).apply([]).toArray()).is<number[]>();
typeOf(new DiagonalOperator(matrix, identity).inverse.apply([]).part(1).toArray()).is<number[][]>();
typeOf(new DiagonalOperator(matrix, 2).operators[0]).is<typeof matrix>();
typeOf(
  new ProductSpaceOperator([
    [matrix, null],
    [null, gradient],
  ])
    .apply([])
    .part(0)
    .norm(),
).is<number>();
typeOf(new ComponentProjection(mixed, 1).apply([]).toArray()).is<number[][]>();
typeOf(new ComponentProjection(new ProductSpace(line, 3), [0, 2]).apply([]).toArray()).is<number[][]>();
typeOf(new FieldAdapter(line, 'x').adjointTimes([]).toArray()).is<{ x: number[] }>();
typeOf(new FieldAdapter(named, 'b').apply([]).toArray()).is<{ b: number[][] }>();
typeOf(new PartialExtractor(named, { a: line }).apply({}).toArray()).is<{ a: number[] }>();
typeOf(new PrependKey(named, 'my').apply({}).toArray()).is<{ mya: number[]; myb: number[][] }>();
typeOf(ducktape(null, named, 'b').apply({}).toArray()).is<number[][]>();
typeOf(ducktape(null, matrix, 'y').apply([]).toArray()).is<{ y: number[] }>();

// Functionals and solvers.
const fit = new L2NormSquared(image).translated('x').scale(0.5);
const variation = new GroupL1Norm(gradient.range);
typeOf(fit.add(1).add(variation.compose(gradient)).apply([])).is<number>();
typeOf(fit.convexConj.proximal(1).apply([]).toArray()).is<number[][]>();
typeOf(new L1Norm(waves).gradient.apply([]).toArray()).is<Complex[]>();
typeOf(new KullbackLeiblerCrossEntropy(line, { prior: [1, 2, 3] }).prior?.toArray()).is<
  number[] | undefined
>();
typeOf(new SeparableSum(fit, variation).proximal([1, 2]).apply([]).part(0).toArray()).is<number[][]>();
typeOf(pdhg(new IndicatorBox(image, { lower: 0 }), new SeparableSum(fit, variation), both).x.toArray()).is<
  number[][]
>();
typeOf(
  conjugateGradient(identity, [], { callback: (x) => typeOf(x.toArray()).is<number[][]>() }).converged,
).is<boolean>();
typeOf(leastSquares(matrix, [1]).x.toArray()).is<number[]>();
// @ts-expect-error f is a functional
pdhg(identity, variation, gradient);

// Subclasses need no cast.
class Shift extends LinearOperator {
  constructor(space: Space) {
    super(space, space, { capability: Mode.TIMES | Mode.ADJOINT_TIMES });
  }

  protected override compute(x: SpaceElement, out: SpaceElement, mode: Mode): void {
    if (mode === Mode.TIMES) out.data.set(x.data.subarray(1));
    else out.data.set(x.data.subarray(0, -1), 1);
  }
}
checkLinearOperator(new Shift(line).compose(matrix.adjoint));
typeOf(new Shift(line).apply([]).norm()).is<number>();

class Energy extends Functional<typeof line> {
  protected override compute(x: SpaceElement<typeof line>): number {
    return x.inner(x);
  }

  override get gradient(): Operator<typeof line, typeof line> {
    return new ScalingOperator(this.domain, 2);
  }
}
typeOf(new Energy(line, reals).translated([1, 2, 3]).gradient.apply([]).toArray()).is<number[]>();
// @ts-expect-error compute is for subclasses
matrix.compute(line.one(), line.one(), Mode.TIMES);
// @ts-expect-error and so are the base classes
new Operator(line, line);
