/** The cells around the nodes of one axis. */
import { linspace } from '../arrays/making.js';
import { allocate } from '../memory.js';
import { midpoint } from './vectors.js';

/** Whether the first and the last node lie on the boundary. */
export type Sides = readonly [left: boolean, right: boolean];

/** `count` evenly spaced nodes. An end that is not on the boundary is half a step inside it. */
export function evenNodes(min: number, max: number, count: number, [left, right]: Sides): Float64Array {
  if (count === 1 && left !== right) return Float64Array.of(left ? min : max);
  const halves = 2 * count - (left || right ? 1 : 0);
  const inset = Number.isFinite(max - min) ? (max - min) / halves : max / halves - min / halves;
  return linspace(left ? min : min + inset, right ? max : max - inset, count);
}

/** The ends that lie half a step beyond the outer nodes, or on them. */
export function naturalEnds(nodes: Float64Array, [left, right]: Sides): [min: number, max: number] {
  const last = nodes.length - 1;
  return [
    left || last === 0 ? nodes[0] : nodes[0] - (nodes[1] - nodes[0]) / 2,
    right || last === 0 ? nodes[last] : nodes[last] + (nodes[last] - nodes[last - 1]) / 2,
  ];
}

/** The ends, and the midpoints between the nodes. */
export function cellBoundaries(nodes: Float64Array, min: number, max: number): Float64Array {
  const edges = allocate('float64', nodes.length + 1);
  edges[0] = min;
  for (let at = 1; at < nodes.length; at++) edges[at] = midpoint(nodes[at - 1], nodes[at]);
  edges[nodes.length] = max;
  return edges;
}

/** The length of each cell. As in ODL, a lone node's is 0. */
export function cellSizes(edges: Float64Array): Float64Array {
  const sizes = allocate('float64', edges.length - 1);
  if (sizes.length > 1) for (let at = 0; at < sizes.length; at++) sizes[at] = edges[at + 1] - edges[at];
  return sizes;
}
