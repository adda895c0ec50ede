/** Product spaces whose parts have names. */
import { fail, show } from '../../errors.js';
import { isRecord } from '../../options.js';
import { type AnyProduct, ProductSpace } from '../spaces/product-space.js';
import { LinearSpace, readSpace } from '../spaces/space.js';

/** A space, or a record of spaces, which stands for their product. */
export type SpaceLike = LinearSpace | Record<string, LinearSpace>;
/** The product of a record of spaces. */
export type Named<P> = ProductSpace<Extract<P[keyof P], LinearSpace>, P>;
/** The space that a `SpaceLike` stands for. */
export type SpaceOf<T> = T extends LinearSpace ? T : Named<T>;

export type NamedProduct = AnyProduct & { readonly names: readonly string[] };

export function isNamed(space: LinearSpace): space is NamedProduct {
  return space instanceof ProductSpace && space.names !== null;
}

export function readSpaceLike(value: unknown, name: string): LinearSpace {
  return isRecord(value) && !(value instanceof LinearSpace)
    ? new ProductSpace(value)
    : readSpace(value as LinearSpace, name);
}

export function readNamed(value: unknown, name: string): NamedProduct {
  const space = readSpaceLike(value, name);
  return isNamed(space)
    ? space
    : fail('TYPE', `${name} must have named parts, as new ProductSpace({ a: rn(2) }) has, but is ${space}`);
}

export function readName(value: unknown, name: string): string {
  return typeof value === 'string' ? value : fail('TYPE', `${name} must be a string, but is ${show(value)}`);
}
