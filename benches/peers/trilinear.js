// Polars and DuckDB have no interpolation on a grid, so it is written out for them: find each point's cell
// and its fraction along each axis, then blend the eight corners, one axis at a time.
import { columnsOf } from '../data/keys.js';
import { duckdbTrials } from './duckdb.js';
import { polarsTrials } from './polars.js';

/**
 * @typedef {object} Problem
 * @property {Float64Array} nodes The same for all three axes. They span 0 to 1, and number a power of two.
 * @property {boolean} isEven
 * @property {Float64Array} values
 * @property {Float64Array} points Rows of three coordinates in [0, 1).
 */

const AXES = ['a', 'b', 'c'];
const asIs = (close) => ({ close });

const POLARS = `values = grid.collect().item()
nodes = axis.collect().to_series()
side = len(nodes)
def even(name):
    scaled = col(name) * (side - 1)
    cell = scaled.cast(pl.UInt32)
    return cell, scaled - cell
def uneven(name):
    cell = pl.lit(nodes).search_sorted(col(name), side='right') - 1
    return cell, (col(name) - pl.lit(nodes).gather(cell)) / pl.lit(nodes.diff()[1:]).gather(cell)
def interpolated(locate):
    (i, a), (j, b), (k, c) = map(locate, 'abc')
    located = points.select(corner=(i * side + j) * side + k, a=a, b=b, c=c)
    offsets = [i + j + k for i in (0, side * side) for j in (0, side) for k in (0, 1)]
    terms = [pl.lit(values[offset:]).gather(col('corner')) for offset in offsets]
    for name in 'cba':
        terms = [low * (1 - col(name)) + high * col(name) for low, high in zip(terms[::2], terms[1::2])]
    return located.select(terms)`;

/** @param {Problem} problem */
export function polarsTrilinear(problem) {
  const query = `interpolated(${problem.isEven ? 'even' : 'uneven'})`;
  return polarsTrials({ tables: tablesOf(problem), setup: POLARS, query }, asIs);
}

/** @param {Problem} problem */
export function duckdbTrilinear(problem) {
  const side = problem.nodes.length;
  const blend = (depth, offset) => {
    if (depth === AXES.length) return `grid[corner + ${offset}]`;
    const low = blend(depth + 1, offset);
    const high = blend(depth + 1, offset + side ** (2 - depth));
    return `(${low} * (1 - t${AXES[depth]}) + ${high} * t${AXES[depth]})`;
  };
  const located = problem.isEven ? locateEvenly(side) : locateBySearch(side);
  // Lists count from 1.
  const query = `SELECT ${blend(0, 1)}
    FROM (SELECT *, (ia * ${side} + ib) * ${side} + ic AS corner FROM (${located})), grid`;
  return duckdbTrials({ tables: tablesOf(problem), query }, asIs);
}

/** SQL for the cell `ia` and the fraction `ta` along the axis `a`, and likewise along the others. */
function locateEvenly(side) {
  const columns = AXES.map(
    (x) => `floor(${x} * ${side - 1})::INT AS i${x}, ${x} * ${side - 1} - i${x} AS t${x}`,
  );
  return `SELECT ${columns} FROM points`;
}

/** The same by a binary search, each step of which is a subquery. */
function locateBySearch(side) {
  let cells = `SELECT *, ${AXES.map((x) => `0 AS i${x}`)}
    FROM points, (SELECT list(node ORDER BY node) AS nodes FROM axis)`;
  for (let step = side / 2; step >= 1; step /= 2) {
    const advanced = AXES.map((x) => `i${x} + ${step} * (nodes[i${x} + ${step + 1}] <= ${x})::INT AS i${x}`);
    cells = `SELECT * REPLACE (${advanced}) FROM (${cells})`;
  }
  const fraction = (x) => `(${x} - nodes[i${x} + 1]) / (nodes[i${x} + 2] - nodes[i${x} + 1])`;
  return `SELECT ${AXES.map((x) => `i${x}, ${fraction(x)} AS t${x}`)} FROM (${cells})`;
}

/** @param {Problem} problem */
function tablesOf({ values, nodes, points }) {
  return {
    grid: { grid: { values, offsets: Int32Array.of(0, values.length) } },
    axis: { node: nodes },
    points: columnsOf({ data: points, length: points.length / 3, width: 3 }),
  };
}
