import { type RankOf, readShape, type Shape } from '../../arrays/shape.js';
import type { NestedBy } from '../../arrays/types.js';
import { lanesOf, readDType, type Storage, typedDType, type Value } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { convert } from '../../layouts/convert.js';
import { product } from '../../layouts/layout.js';
import { copyOf } from '../../memory.js';
import { readOptions } from '../../options.js';
import type { Vector } from './element.js';
import { positive } from './scalars.js';
import { type LinearSpace, type PLAIN, Space, type SpaceDType } from './space.js';
import { readFitting, readValues, sameShape } from './values.js';
import { outerWeights, type Weights } from './weights.js';

/** One positive weight for all values, or an array of them in any form. */
export type Weighting = number | object;

/** Arrays of one shape, with dtype `D` and `N` axes. Make one with `rn`, `cn` or `tensorProduct`. */
export class TensorSpace<D extends SpaceDType = SpaceDType, N extends number = number> extends Space<D> {
  declare readonly [PLAIN]: NestedBy<Value[D]>[N];
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** The number of axes. */
  readonly ndim: N;
  readonly #weighting: Weights | (() => Weights);
  #weights: Weights | undefined;

  /** @internal The weights are one for each value, and may be worked out when first needed. */
  constructor(dtype: D, shape: readonly number[], weighting: Weights | (() => Weights)) {
    super(dtype, product(shape));
    this.shape = Object.freeze([...shape]);
    this.ndim = shape.length as N;
    this.#weighting = weighting;
  }

  override toString(): string {
    const options = this.optionsShown(this.weighting === 1 ? [] : [`weighting: ${show(this.weighting)}`]);
    return `${this.isComplex ? 'cn' : 'rn'}(${showList(this.shape)}${options})`;
  }

  /** @internal The weight of each value. */
  get weighting(): Weights {
    return typeof this.#weighting === 'function' ? this.#weighting() : this.#weighting;
  }

  /** @internal */
  override get weights(): Weights {
    this.#weights ??= this.forLanes(this.weighting);
    return this.#weights;
  }

  /** @internal The spaces that `subspace` options count. */
  get factors(): readonly TensorSpace[] {
    return [this];
  }

  /** @internal The distance between neighbours along each axis. */
  get steps(): readonly number[] {
    return this.shape.map(() => 1);
  }

  /** @internal */
  forLanes(weights: Weights): Weights {
    return this.isComplex ? outerWeights([this.size, lanesOf(this.dtype)], [weights, 1]) : weights;
  }

  /** @internal */
  optionsShown(options: string[]): string {
    const all = this.dtype === 'float32' ? ["dtype: 'float32'", ...options] : options;
    return all.length > 0 ? `, { ${all.join(', ')} }` : '';
  }

  /** @internal */
  override matches(other: LinearSpace): boolean {
    return other instanceof TensorSpace && sameShape(this.shape, other.shape) && super.matches(other);
  }

  /** @internal */
  override converted(dtype: SpaceDType): LinearSpace {
    return new TensorSpace(dtype, this.shape, this.#weighting);
  }

  /** @internal */
  override read(value: unknown, name: string): Storage[SpaceDType] {
    const isStored = typedDType(value) === 'float64' && (value as Float64Array).length === this.stored;
    if (isStored && this.isComplex && this.size > 0) return value as Float64Array;
    return readValues(value, name, this, this.shape);
  }

  /** @internal */
  override plain(vector: Vector): unknown {
    return vector.asarray().toArray();
  }
}

/** A list as it is written in a call, where one number needs no brackets. */
export function showList(values: readonly number[]): string {
  return values.length === 1 ? `${values[0]}` : `[${values.join(', ')}]`;
}

export function readWeighting(value: unknown, shape: readonly number[]): Weights {
  if (typeof value !== 'object') return positive(value, 'weighting');
  const given = readFitting(value, 'weighting', shape, 'the space');
  if (given.dtype === 'complex128') fail('TYPE', 'weighting must be real, but is complex');
  const weights = copyOf(convert(given, 'float64').data as Float64Array);
  const odd = weights.findIndex((weight) => !(weight > 0 && weight < Infinity));
  if (odd >= 0) positive(weights[odd], `weighting[${odd}]`);
  return weights.every((weight) => weight === weights[0]) ? (weights[0] ?? 1) : weights;
}

export function readTensorSpace<S extends LinearSpace>(value: S, name: string): S & TensorSpace {
  if (value instanceof TensorSpace) return value;
  return fail('TYPE', `${name} must be a space with a shape, such as rn(3), but is ${show(value)}`);
}

/** The real arrays of a shape. The inner product is the sum of `weighting * x * y`. */
export function rn<const S extends Shape, D extends 'float64' | 'float32' = 'float64'>(
  shape: S,
  options?: { weighting?: Weighting; dtype?: D },
): TensorSpace<NoInfer<D>, RankOf<S>> {
  const { weighting, dtype } = readOptions(options, ['weighting', 'dtype']);
  const [lengths, real] = [readShape(shape), readDType(dtype ?? 'float64', ['float64', 'float32']) as D];
  return new TensorSpace(real, lengths, readWeighting(weighting ?? 1, lengths));
}

/** The complex arrays of a shape. The inner product is the sum of `weighting * x * conj(y)`. */
export function cn<const S extends Shape>(
  shape: S,
  options?: { weighting?: Weighting },
): TensorSpace<'complex128', RankOf<S>> {
  const [lengths, { weighting }] = [readShape(shape), readOptions(options, ['weighting'])];
  return new TensorSpace('complex128', lengths, readWeighting(weighting ?? 1, lengths));
}
