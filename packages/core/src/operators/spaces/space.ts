import { INSPECT } from '../../arrays/display.js';
import { type Complex, lanesOf, type Storage } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { allocate, checkAttached } from '../../memory.js';
import { combine } from './arithmetic.js';
import { SpaceElement, type Vector } from './element.js';
import { sameWeights, type Weights } from './weights.js';

/** The dtypes of a space. */
export type SpaceDType = 'float64' | 'float32' | 'complex128';
/** What `element` and `apply` read: an element, or its values in any form. */
export type ElementLike = number | bigint | boolean | string | object;

/** Keys of properties that exist only for the compiler. */
export declare const MEMBER: unique symbol;
export declare const PLAIN: unique symbol;
export declare const PARTS: unique symbol;

/** The type of the elements of a space: a `SpaceElement`, or a scalar for `reals` and `complexes`. */
export type ElementOf<S extends LinearSpace> = S[typeof MEMBER];

/** Anything that an operator maps from or to: a `Space`, `reals` or `complexes`. */
export abstract class LinearSpace<D extends SpaceDType = SpaceDType> {
  declare readonly [MEMBER]: SpaceElement | number | Complex;
  declare readonly [PLAIN]: unknown;
  declare readonly [PARTS]: unknown;
  /** Whether the values are complex. */
  readonly isComplex: boolean;
  /** @internal How many numbers an element stores. */
  readonly stored: number;
  readonly #variants = new Map<SpaceDType, LinearSpace>();
  /** Comparing weights is a pass over them, so it is done once. */
  readonly #equal = new WeakSet<LinearSpace>();

  protected constructor(
    /** The dtype of the values. */
    readonly dtype: D,
    /** How many values an element has. */
    readonly size: number,
  ) {
    if (size > Number.MAX_SAFE_INTEGER) fail('LIMIT', `a space of ${size} values is past the limit of 2^53`);
    this.isComplex = dtype === 'complex128';
    this.stored = size * lanesOf(dtype);
  }

  /**
   * An element with these values, or zero. A contiguous array of the space's dtype is shared, not copied,
   * and an element of this space is returned as it is.
   */
  element(data?: ElementLike): this[typeof MEMBER] {
    return this.unbox(data === undefined ? this.blank() : this.vector(data, 'data'));
  }

  /** A new element that is 0 everywhere. */
  zero(): this[typeof MEMBER] {
    return this.unbox(this.blank());
  }

  /** A new element that is 1 everywhere. */
  one(): this[typeof MEMBER] {
    const vector = this.blank();
    if (!this.isComplex) vector.data.fill(1);
    else for (let at = 0; at < this.stored; at += 2) vector.data[at] = 1;
    return this.unbox(vector);
  }

  /** Whether the other has the same structure, dtype, geometry and weights. */
  equals(other: unknown): boolean {
    if (other === this) return true;
    if (!(other instanceof LinearSpace)) return false;
    if (this.#equal.has(other)) return true;
    const isEqual = other.dtype === this.dtype && other.size === this.size && this.matches(other);
    if (isEqual) this.#equal.add(other);
    return isEqual;
  }

  /** The call that makes this space. */
  abstract toString(): string;

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal The weights of the inner product. */
  get weights(): Weights {
    return 1;
  }

  /** @internal The volume of each cell, which is 1 without a geometry. */
  get volumes(): Weights {
    return 1;
  }

  /** @internal `equals`, for a space of the same dtype and size. */
  matches(other: LinearSpace): boolean {
    return other.constructor === this.constructor && sameWeights(this.weights, other.weights);
  }

  /** @internal The same space with another dtype. */
  as(dtype: SpaceDType): LinearSpace {
    if (dtype === this.dtype) return this;
    const variant = this.#variants.get(dtype) ?? this.converted(dtype);
    this.#variants.set(dtype, variant);
    return variant;
  }

  /** @internal */
  blank(): Vector {
    return this.wrap(allocate(this.dtype, this.stored));
  }

  /** @internal */
  wrap(data: Storage[SpaceDType]): Vector {
    return SpaceElement.over(this, data);
  }

  /** @internal Reads an argument, in place if it can. */
  vector(value: unknown, name: string): Vector {
    if (!(value instanceof SpaceElement)) return this.wrap(this.read(value, name));
    if (!this.equals(value.space)) mismatch(`${name} is in`, value.space, 'but must be in', this);
    checkAttached(value.data, name);
    if (value.data.length !== this.stored)
      fail('SHAPE', `${name} holds ${value.data.length} numbers, but ${this} needs ${this.stored}`);
    return value;
  }

  /** @internal Reads an argument that is kept, so that later changes to it do not matter. */
  copyOf(value: unknown, name: string): Vector {
    const [source, copy] = [this.vector(value, name), this.blank()];
    combine(copy, 1, source);
    return copy;
  }

  /** @internal A vector as users see it. */
  unbox(vector: Vector): this[typeof MEMBER] {
    return vector as never;
  }

  /** @internal */
  abstract converted(dtype: SpaceDType): LinearSpace;
  /** @internal The stored numbers of anything but an element. */
  abstract read(value: unknown, name: string): Storage[SpaceDType];
  /** @internal */
  abstract plain(vector: Vector): unknown;
}

/** A space whose elements are arrays of numbers. */
export abstract class Space<D extends SpaceDType = SpaceDType> extends LinearSpace<D> {
  declare readonly [MEMBER]: SpaceElement<this>;
}

/** Throws the error for two spaces that should be equal. */
export function mismatch(first: string, a: LinearSpace, second: string, b: LinearSpace): never {
  const hint = `${a}` === `${b}` ? ', which differs in what is not shown' : '';
  return fail('SHAPE', `${first} ${a}, ${second} ${b}${hint}`);
}

export function readSpace<S extends LinearSpace>(value: S, name: string): S {
  if (value instanceof LinearSpace) return value;
  return fail('TYPE', `${name} must be a space, such as rn(3), but is ${show(value)}`);
}
