import { readShape } from '../../arrays/shape.js';
import { lanesOf, promote } from '../../dtypes.js';
import { fail } from '../../errors.js';
import { integer } from '../../options.js';
import type { LinearSpace, SpaceDType } from './space.js';
import { readTensorSpace, TensorSpace } from './tensor-space.js';
import { outerWeights, type Weights } from './weights.js';

/** Two or more spaces whose axes follow one another. */
class TensorProduct extends TensorSpace {
  readonly #factors: readonly TensorSpace[];

  constructor(dtype: SpaceDType, factors: readonly TensorSpace[]) {
    const sizes = factors.map((factor) => factor.size);
    super(dtype, readShape(factors.flatMap((factor) => factor.shape)), () =>
      outerWeights(
        sizes,
        factors.map((factor) => factor.weighting),
      ),
    );
    this.#factors = factors.map((factor) => factor.as(dtype) as TensorSpace);
  }

  override toString(): string {
    return `tensorProduct(${this.#factors.join(', ')})`;
  }

  override get factors(): readonly TensorSpace[] {
    return this.#factors;
  }

  override get steps(): readonly number[] {
    return this.#factors.flatMap((factor) => factor.steps);
  }

  override get volumes(): Weights {
    return volumesOf(this, [...this.#factors.keys()]);
  }

  override matches(other: LinearSpace): boolean {
    if (!(other instanceof TensorProduct) || other.factors.length !== this.factors.length) return false;
    return this.factors.every((factor, at) => factor.equals(other.factors[at]));
  }

  override converted(dtype: SpaceDType): LinearSpace {
    return new TensorProduct(dtype, this.#factors);
  }
}

/** The product of the cell volumes of some factors, for each stored number of a space. */
export function volumesOf(space: TensorSpace, chosen: readonly number[]): Weights {
  const { factors, dtype } = space;
  const volumes = factors.map((factor, at) => (chosen.includes(at) ? factor.as('float64').volumes : 1));
  return outerWeights([...factors.map((factor) => factor.size), lanesOf(dtype)], [...volumes, 1]);
}

/** The position of one of the factors of a space. A negative one counts from the last. */
export function readSubspace(value: unknown, name: string, space: TensorSpace): number {
  const [at, count] = [integer(value, name), space.factors.length];
  if (at < -count || at >= count) fail('RANGE', `${name} is ${at}, but ${space} has ${count} subspaces`);
  return at < 0 ? at + count : at;
}

type Promoted<D> = 'complex128' extends D ? 'complex128' : 'float64' extends D ? 'float64' : D;

/**
 * The space whose axes are those of each space in turn, and whose weights are the products of theirs.
 * `subspace` options count these spaces. The product of one space is that space.
 */
export function tensorProduct<S extends readonly TensorSpace[]>(
  ...spaces: S
): TensorSpace<SpaceDType extends S[number]['dtype'] ? SpaceDType : Promoted<S[number]['dtype']>>;
export function tensorProduct(...spaces: TensorSpace[]): TensorSpace {
  const factors = spaces.flatMap((space, at) => readTensorSpace(space, `spaces[${at}]`).factors);
  if (factors.length < 2) return factors[0] ?? new TensorSpace('float64', [], 1);
  const dtype = factors.map((factor) => factor.dtype).reduce((a, b) => promote(a, b) as SpaceDType);
  return new TensorProduct(dtype, factors);
}
