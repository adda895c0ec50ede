/** The arguments by which sets, grids and partitions pick, insert and drop axes. */
import { type Index, positionOn, readSlice, resolveSlice } from '../arrays/indexing.js';
import { fail, show } from '../errors.js';
import { axisOf, integer, isRecord, readOptions } from '../options.js';
import type { Axes, Tolerance } from './types.js';
import { checkNdim } from './vectors.js';

/** Refuses anything but an instance of a class. */
export function checkInstance(
  value: unknown,
  kind: abstract new (...args: never) => unknown,
  name: string,
): void {
  if (!(value instanceof kind))
    fail('TYPE', `${name} must be an instance of ${kind.name}, but is ${show(value)}`);
}

/** Where to insert axes among `ndim`. A negative index counts from the end. */
export function insertionPoint(index: unknown, ndim: number): number {
  const at = integer(index, 'index', -ndim, ndim);
  return at < 0 ? at + ndim : at;
}

/** The axes that one, a slice or a list of them names, in that order. */
export function pickedAxes(index: Index | readonly number[], ndim: number): number[] {
  if (typeof index === 'number') return [axisOf(index, ndim)];
  if (Array.isArray(index)) {
    checkNdim(index.length, 'the list');
    return Array.from(index, (axis) => axisOf(axis, ndim));
  }
  const { start, step, count } = resolveSlice(readSlice(index === '...' ? ':' : index), ndim);
  return Array.from({ length: count }, (_, at) => start + at * step);
}

/** The axes that stay when the degenerate ones among `axes`, or among all, are dropped. */
export function keptAxes(axes: Axes | undefined, isDegenerate: readonly boolean[]): number[] {
  const named = isRecord(axes) ? readOptions(axes, ['axis']).axis : axes;
  const droppable = pickedAxes((named ?? ':') as Index, isDegenerate.length);
  return [...isDegenerate.keys()].filter((axis) => !(isDegenerate[axis] && droppable.includes(axis)));
}

/** Reads a tolerance. */
export function readTolerance(tolerance: Tolerance | undefined): number {
  const atol = (isRecord(tolerance) ? readOptions(tolerance, ['atol']).atol : tolerance) ?? 0;
  if (typeof atol !== 'number') fail('TYPE', `atol must be a number, but is ${show(atol)}`);
  if (!(atol >= 0)) fail('RANGE', `atol must be at least 0, but is ${atol}`);
  return atol;
}

/** The nodes that an index picks along one axis, and the cells, `first` up to `end`, that it spans. */
export interface Pick {
  readonly nodes: Float64Array;
  readonly first: number;
  readonly end: number;
}

/** Picks from one axis by a position, a slice or a list of positions. */
export function pickNodes(nodes: Float64Array, index: unknown, axis: number): Pick {
  const empty = (): never =>
    fail('RANGE', `${show(index)} picks nothing from axis ${axis}, of length ${nodes.length}`);
  if (typeof index === 'number' || Array.isArray(index)) {
    const positions = Array.from(Array.isArray(index) ? index : [index], (at) =>
      positionOn(at, nodes.length, axis),
    );
    if (positions.length === 0) empty();
    const picked = Float64Array.from(positions, (at) => nodes[at]);
    return { nodes: picked, first: positions[0], end: positions[positions.length - 1] + 1 };
  }
  const slice = readSlice(index);
  if ((slice.step ?? 1) < 0)
    fail('RANGE', `${show(index)} would reverse axis ${axis}, whose coordinates must ascend`);
  const { start, step, count } = resolveSlice(slice, nodes.length);
  if (count === 0) empty();
  const end = start + resolveSlice({ ...slice, step: 1 }, nodes.length).count;
  return { nodes: nodes.slice(0, count).map((_, at) => nodes[start + at * step]), first: start, end };
}
