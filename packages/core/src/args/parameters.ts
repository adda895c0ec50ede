/** Parameters that may be given once for every axis, or once for each. */
import { expandIndex, type Index, positionOn, readSlice, type Slice } from '../arrays/indexing.js';
import { itemsOfIterable } from '../arrays/plain.js';
import { readShape, type Shape } from '../arrays/shape.js';
import { isTyped } from '../dtypes.js';
import { leafOf } from '../elementwise/zip-leaves.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { checkAttached, checkHeap, plainArray } from '../memory.js';
import { checkFunction, flag, integer, readOptions } from '../options.js';
import { isScalar } from './scalars.js';

/** One parameter out of a `P`: an item of a sequence, or `P` itself. */
type Parameter<P> = P extends string ? string : P extends Iterable<infer Item> ? Item : P;

/** How `normalizedScalarParamList` converts each parameter. */
export interface ParamListOptions<P, R, Keep extends boolean = boolean> {
  /** Called with each parameter. */
  convert?: (parameter: false extends Keep ? Parameter<P> : NonNullable<Parameter<P>>) => R;
  /** Whether null and undefined stay null, and never reach `convert`. True by default. */
  keepNull?: Keep;
}

/**
 * A list of `length` parameters. A sequence of that length gives its items, and a sequence of one gives its
 * item each time. Anything else is one parameter, and is repeated: a string always, and a sequence of
 * another length too.
 * @example normalizedScalarParamList('10', 3, { convert: Number }); // [10, 10, 10]
 */
export function normalizedScalarParamList<P, R = Parameter<P>, Keep extends boolean = true>(
  param: P,
  length: number,
  options?: ParamListOptions<P, R, Keep>,
): (
  | R
  | (true extends Keep ? ([Parameter<P> & (null | undefined)] extends [never] ? never : null) : never)
)[] {
  const { convert, keepNull } = readOptions(options, ['convert', 'keepNull']);
  if (convert !== undefined) checkFunction(convert, 'convert');
  const keepsNull = flag(keepNull ?? true, 'keepNull');
  checkHeap(8 * integer(length, 'length', 0));
  const given = isScalar(param) ? [leafOf(param)] : (itemsOfIterable(param as object, 'param') ?? []);
  // An iterator has been used up, so its items stand in for it.
  const whole = Array.isArray(given) && !('length' in Object(param)) ? given : param;
  const items = given.length === length || given.length === 1 ? given : [whole];
  const list = plainArray<unknown>(length);
  for (let at = 0; at < length; at++) {
    const item = items[items.length === 1 ? 0 : at] ?? null;
    list[at] = convert === undefined || (item === null && keepsNull) ? item : convert(item as never);
  }
  return list as never;
}

/**
 * One entry for each axis of `shape`: an integer as it was given, or a slice with null for each open bound.
 * `'...'`, or else the end, stands for the axes not named. `intToSlice` turns integers into slices of one.
 * Fails if an integer is outside its axis, or if there are more entries than axes.
 * @example normalizedIndexExpression([1, '...'], [3, 4]); // [1, { start: null, stop: null, step: null }]
 */
export function normalizedIndexExpression<const ToSlice extends boolean = false>(
  index: Index | readonly Index[] | Int32Array,
  shape: Shape,
  options?: { intToSlice?: ToSlice },
): (Required<Slice> | (false extends ToSlice ? number : never))[] {
  const intToSlice = flag(readOptions(options, ['intToSlice']).intToSlice, 'intToSlice');
  const lengths = readShape(shape);
  if (isTyped(index)) checkAttached(index, 'index');
  const given = (Array.isArray(index) || isTyped(index) ? index : [index]) as ArrayLike<Index>;
  if (given.length > lengths.length + 1)
    fail('RANGE', `${given.length} indices are too many for an array of ${lengths.length} axes`);
  return expandIndex(Array.from(given), lengths.length).map((part, axis) => {
    if (typeof part !== 'number') return readSlice(part);
    const start = positionOn(part, lengths[axis], axis);
    return intToSlice ? { start, stop: start + 1, step: null } : part + 0;
  }) as never;
}

/** Whether a grid has nodes on the boundary: everywhere, or by axis, or by axis and side. */
export type NodesOnBoundary = boolean | readonly (boolean | readonly boolean[])[];

function isPair(value: unknown): value is readonly [boolean, boolean] {
  return (
    Array.isArray(value) &&
    value.length === 2 &&
    typeof value[0] === 'boolean' &&
    typeof value[1] === 'boolean'
  );
}

/**
 * A `[left, right]` pair for each of `ndim` axes, from one boolean, or from a boolean or a pair for each axis.
 * With one axis, a bare pair is that axis's.
 * @example normalizedNodesOnBoundary([true, [false, true]], 2); // [[true, true], [false, true]]
 */
export function normalizedNodesOnBoundary(spec: NodesOnBoundary, ndim: number): [boolean, boolean][] {
  integer(ndim, 'ndim', 0, MAX_DEPTH);
  if (typeof spec === 'boolean') return Array.from({ length: ndim }, () => [spec, spec]);
  if (!Array.isArray(spec))
    fail(
      'TYPE',
      `nodesOnBoundary must be a boolean or an array with an entry for each axis, but is ${show(spec)}`,
    );
  if (ndim === 1 && isPair(spec)) return [[spec[0], spec[1]]];
  if (spec.length !== ndim)
    fail('SHAPE', `nodesOnBoundary must have ${ndim} entries, one for each axis, but is ${show(spec)}`);
  return Array.from(spec, (entry: unknown, axis) => {
    if (typeof entry === 'boolean') return [entry, entry];
    if (isPair(entry)) return [entry[0], entry[1]];
    return fail(
      Array.isArray(entry) && entry.length !== 2 ? 'SHAPE' : 'TYPE',
      `nodesOnBoundary for axis ${axis} must be a boolean or a pair of booleans, but is ${show(entry)}`,
    );
  });
}
