/** Between a space and a product that has it as a named part. */
import { fail } from '../../errors.js';
import { type AnyOperator, type LinearOperator, Operator } from '../algebra/operator.js';
import { ComponentProjection } from '../blocks/component-projection.js';
import { PartCopier } from '../blocks/part-copier.js';
import type { PartSpace } from '../spaces/element.js';
import { ProductSpace } from '../spaces/product-space.js';
import { type LinearSpace, mismatch, type PARTS, type Space } from '../spaces/space.js';
import { isNamed, type Named, readName, readSpaceLike, type SpaceLike, type SpaceOf } from './named-space.js';

/** The type of the part called `N`, or never if `S` has no named parts. */
type NamedPart<S extends LinearSpace, N extends string> = unknown extends S[typeof PARTS]
  ? never
  : S[typeof PARTS] extends readonly unknown[]
    ? never
    : PartSpace<S[typeof PARTS], N>;
/** The part of a product with named parts, or else the product whose one part is `S`. */
type Opposite<S extends LinearSpace, N extends string> = [NamedPart<S, N>] extends [never]
  ? Named<Record<N, S>>
  : NamedPart<S, N>;
type Trimmed<S extends LinearSpace, N extends string> = [NamedPart<S, N>] extends [never]
  ? S
  : Named<Record<N, NamedPart<S, N>>>;

/**
 * Given a space, it maps `{ [name]: x }` to `x` in that space. Given a product with named parts, it maps `x`
 * to `{ [name]: x }`, in the product of that part alone.
 */
export class FieldAdapter<T extends SpaceLike = Space, N extends string = string> extends PartCopier<
  Opposite<SpaceOf<T>, N>,
  Trimmed<SpaceOf<T>, N>
> {
  constructor(range: T, name: N) {
    const [given, key] = [readSpaceLike(range, 'range'), readName(name, 'name')];
    const part = isNamed(given) ? given.part(key) : given;
    const wrapped = new ProductSpace({ [key]: part });
    const [from, to] = isNamed(given) ? [part, wrapped] : [wrapped, part];
    super(from as never, to as never, [isNamed(given) ? [null, 0] : [0, null]]);
  }
}

type Side = SpaceLike | AnyOperator | null | undefined;
type SideSpace<T, Key extends 'domain' | 'range'> = T extends AnyOperator ? T[Key] : SpaceOf<T>;
type Resolved<T, Key extends 'domain' | 'range', Other, N extends string> = T extends null | undefined
  ? Opposite<SideSpace<Other, Key extends 'domain' ? 'range' : 'domain'>, N>
  : SideSpace<T, Key>;

function spaceOf(side: unknown, key: 'domain' | 'range', name: string): LinearSpace | undefined {
  if (side === null || side === undefined) return undefined;
  return side instanceof Operator ? side[key] : readSpaceLike(side, name);
}

/**
 * The adapter from `right` to `left`, of which one has named parts and the other is its part `name`. An
 * operator on the left stands for its domain, and on the right for its range. One may be null, and is inferred.
 */
export function ducktape<L extends Side, R extends Side, N extends string>(
  left: L,
  right: R,
  name: N,
): LinearOperator<Resolved<R, 'range', L, N>, Resolved<L, 'domain', R, N>>;
export function ducktape(left: Side, right: Side, name: string): AnyOperator {
  const [to, from, key] = [
    spaceOf(left, 'domain', 'left'),
    spaceOf(right, 'range', 'right'),
    readName(name, 'name'),
  ];
  const opposite = (space: LinearSpace | undefined): LinearSpace => {
    if (space === undefined) fail('TYPE', 'left and right cannot both be null');
    return isNamed(space) ? space.part(key) : new ProductSpace({ [key]: space });
  };
  const [range, domain] = [to ?? opposite(from), from ?? opposite(to)];
  for (const [whole, part] of [
    [domain, range],
    [range, domain],
  ]) {
    if (!isNamed(whole) || !whole.names.includes(key) || !whole.part(key).equals(part)) continue;
    if (whole.length === 1 && !isNamed(part)) return new FieldAdapter(range, key) as AnyOperator;
    const projection: AnyOperator = new ComponentProjection(whole, key);
    return whole === domain ? projection : projection.adjoint;
  }
  if (!isNamed(domain) && !isNamed(range))
    fail('TYPE', `one of left and right must have named parts, but they are ${range} and ${domain}`);
  return isNamed(domain)
    ? mismatch(`right.${key} is`, domain.part(key), 'but left is', range)
    : mismatch(`left.${key} is`, opposite(range), 'but right is', domain);
}
