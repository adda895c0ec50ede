import { type InspectOptions, inspect } from 'node:util';
import { INSPECT } from '../../arrays/display.js';
import { NDArray } from '../../arrays/ndarray.js';
import type { Complex, Storage, Value } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { numbers } from '../../layouts/layout.js';
import { readOptions } from '../../options.js';
import { combine, inner, norm, overlap } from './arithmetic.js';
import type { AnyProduct } from './product-space.js';
import { type Factor, readFactor } from './scalars.js';
import type { ElementLike, ElementOf, LinearSpace, PARTS, PLAIN, Space, SpaceDType } from './space.js';

/** An element as the kernels see it. A scalar of `reals` or `complexes` is one too, with one value. */
export type Vector = SpaceElement<LinearSpace>;

/** The space of part `K`, given the list or record `P` of the parts. */
export type PartSpace<P, K> = unknown extends P
  ? Space
  : Extract<
      `${K & (string | number)}` extends keyof P
        ? P[`${K & (string | number)}`]
        : P extends readonly (infer S)[]
          ? S
          : P[keyof P],
      LinearSpace
    >;

/** An element of a space: one contiguous buffer. Make one with the space's `element`, `zero` or `one`. */
export class SpaceElement<S extends LinearSpace = Space> {
  #parts: Vector[] | undefined;

  private constructor(
    /** The space that this belongs to. */
    readonly space: S,
    /** The values in row-major order, part after part. A complex value is two numbers. It may be written. */
    readonly data: Storage[S['dtype']],
  ) {}

  /** @internal */
  static over(space: LinearSpace, data: Storage[SpaceDType]): Vector {
    return new SpaceElement(space, data);
  }

  /** This plus `y`, in a new element or in `out`. */
  add(y: ElementLike, options?: { out?: SpaceElement<S> }): SpaceElement<S> {
    return this.#combine(1, 1, this.space.vector(y, 'y'), options);
  }

  /** This minus `y`, in a new element or in `out`. */
  subtract(y: ElementLike, options?: { out?: SpaceElement<S> }): SpaceElement<S> {
    return this.#combine(1, -1, this.space.vector(y, 'y'), options);
  }

  /** This times a scalar, in a new element or in `out`. */
  scale(a: number | Complex, options?: { out?: SpaceElement<S> }): SpaceElement<S> {
    return this.#combine(readFactor(a, 'a', this.space), undefined, this, options);
  }

  /** The space's weighted inner product, which conjugates `y`. */
  inner(y: ElementLike): Value[S['dtype']] {
    const other = this.space.vector(y, 'y');
    return inner(this.#checked(), other) as never;
  }

  /** The square root of the inner product with itself. */
  norm(): number {
    return norm(this.#checked());
  }

  /** A view of one part of a product space's element, by position or by name. */
  part<K extends number | string>(key: K): ElementOf<PartSpace<S[typeof PARTS], K>> {
    if (!('spaces' in this.space)) fail('TYPE', `an element of ${this.space} has no part ${show(key)}`);
    const part = this.#checked().parts()[(this.space as unknown as AnyProduct).positionOf(key)];
    return part.space.unbox(part) as never;
  }

  /** The same values in a buffer of their own. */
  copy(): SpaceElement<S> {
    return this.space.copyOf(this, 'the element') as never;
  }

  /** A view of the values in the space's shape. That of a product space's element is flat. */
  asarray(): NDArray<S['dtype']> {
    const { space, data } = this.#checked();
    const shape = 'shape' in space ? (space.shape as number[]) : [space.size];
    return NDArray.over(numbers(space.dtype, data), shape) as never;
  }

  /** The values as nested plain arrays. Named parts give an object. */
  toArray(): S[typeof PLAIN] {
    return this.space.plain(this.#checked());
  }

  /** As `toArray`. */
  toJSON(): S[typeof PLAIN] {
    return this.toArray();
  }

  /** @internal Keeps an element from being read as a record of columns. */
  get [Symbol.toStringTag](): string {
    return 'SpaceElement';
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    if (depth < 0 || this.data.length !== this.space.stored) return `[an element of ${this.space}]`;
    return `${this.space}.element(${this.#outline(options)})`;
  }

  /** @internal Views of all the parts, made once. The space is a product. */
  parts(): Vector[] {
    let end = 0;
    this.#parts ??= (this.space as unknown as AnyProduct).spaces.map((space) => {
      end += space.stored;
      return space.wrap(this.data.subarray(end - space.stored, end));
    });
    return this.#parts;
  }

  #outline(options: InspectOptions): string {
    if (!('spaces' in this.space)) return inspect(this.asarray(), options).replace(/^\S+ /, '');
    const { names, length } = this.space as unknown as AnyProduct;
    const shown = this.parts().slice(0, 6);
    const items = shown.map((part, at) => (names ? `${names[at]}: ` : '') + part.#outline(options));
    const list = [...items, ...(length > shown.length ? ['…'] : [])].join(', ');
    return names ? `{ ${list} }` : `[${list}]`;
  }

  #checked(): Vector {
    return this.space.vector(this, 'the element');
  }

  #combine(a: Factor, b: Factor | undefined, y: Vector, options: { out?: unknown } | undefined): never {
    const { out } = readOptions(options, ['out']);
    const target = out === undefined ? this.space.blank() : readOut(out, this.space);
    const apart = (x: Vector): Vector => (x.data !== target.data && overlap(x, target) ? x.copy() : x);
    combine(target, a, apart(this.#checked()), b, apart(y));
    return target as never;
  }
}

/** An `out` option, which must be an element already, since a copy would be written in vain. */
export function readOut(out: unknown, space: LinearSpace): Vector {
  if (out instanceof SpaceElement) return space.vector(out, 'out');
  return fail(
    'TYPE',
    `out must be an array element of ${space}, as its element() gives, but is ${show(out)}`,
  );
}

/** An argument that must bring its own space. */
export function readElement(value: unknown, name: string): Vector {
  if (value instanceof SpaceElement) return value.space.copyOf(value, name);
  return fail('TYPE', `${name} must be an element, such as rn(2).element([1, 2]), but is ${show(value)}`);
}
