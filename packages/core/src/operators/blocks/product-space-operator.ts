import { fail, show } from '../../errors.js';
import { readOptions } from '../../options.js';
import { isForward, isInverse, type Mode, WITH_ADJOINT } from '../algebra/mode.js';
import { type AnyOperator, Operator, readOperator } from '../algebra/operator.js';
import { addNothing, addTo, FUSED, firstObstacle, MADE_OF, OBSTACLE } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import { type AnyProduct, ProductSpace, readProduct } from '../spaces/product-space.js';
import { type ElementLike, type LinearSpace, mismatch } from '../spaces/space.js';

/** The blocks that are not zero: `data[i]` stands in row `row[i]` and column `col[i]`. */
export interface Blocks {
  readonly shape: readonly [rows: number, columns: number];
  readonly row: readonly number[];
  readonly col: readonly number[];
  readonly data: readonly AnyOperator[];
}

/** Spaces for a block operator, needed where a whole row or column is zero, or to name the parts. */
export interface BlockOptions {
  /** One part for each column of blocks. */
  domain?: AnyProduct;
  /** One part for each row of blocks. */
  range?: AnyProduct;
}

/** Rows of blocks, where null or 0 is a block of zeros. */
export type BlockRows = readonly (readonly (AnyOperator | null | undefined | 0)[])[];

/** Blocks that are already read. */
export class SparseBlocks implements Blocks {
  constructor(
    readonly shape: Blocks['shape'],
    readonly row: readonly number[],
    readonly col: readonly number[],
    readonly data: readonly AnyOperator[],
  ) {
    for (const part of [shape, row, col, data, this]) Object.freeze(part);
  }
}

function readBlocks(rows: unknown): Blocks {
  if (rows instanceof SparseBlocks) return rows;
  if (!Array.isArray(rows)) fail('TYPE', `rows must be a list of lists of operators, but is ${show(rows)}`);
  const [row, col, data]: [number[], number[], AnyOperator[]] = [[], [], []];
  for (const [i, blocks] of rows.entries()) {
    if (!Array.isArray(blocks))
      fail('TYPE', `rows[${i}] must be a list of operators, but is ${show(blocks)}`);
    if (blocks.length !== rows[0].length)
      fail('SHAPE', `rows[${i}] has ${blocks.length} blocks, but rows[0] has ${rows[0].length}`);
    for (const [j, block] of blocks.entries()) {
      if ((block ?? 0) === 0) continue;
      data.push(readOperator(block, `rows[${i}][${j}]`));
      row.push(i);
      col.push(j);
    }
  }
  return new SparseBlocks([rows.length, rows[0]?.length ?? 0], row, col, data);
}

/** The product of the domains of the columns, or of the ranges of the rows. */
function sideOf(blocks: Blocks, side: 'domain' | 'range', given: unknown): AnyProduct {
  const [line, places, count] =
    side === 'range' ? ['row', blocks.row, blocks.shape[0]] : ['column', blocks.col, blocks.shape[1]];
  const whole = given === undefined ? undefined : readProduct(given, side);
  if (whole && whole.length !== count)
    fail('SHAPE', `the blocks have ${count} ${line}s, but ${side} is ${whole}`);
  const spaces: (LinearSpace | undefined)[] = Array.from({ length: count }, (_, at) => whole?.spaces[at]);
  for (const [entry, at] of places.entries()) {
    const space = blocks.data[entry][side];
    const known = spaces[at] ?? space;
    const block = `the block at [${blocks.row[entry]}][${blocks.col[entry]}]`;
    if (!known.equals(space)) mismatch(`${block} has the ${side}`, space, `but ${line} ${at} has`, known);
    spaces[at] = known;
  }
  const empty = spaces.indexOf(undefined);
  if (empty >= 0)
    fail('SHAPE', `${line} ${empty} is all zero, so its space is unknown; give the option ${side}`);
  return whole ?? new ProductSpace(spaces);
}

/** A matrix of operators between product spaces. Part `i` of the result is the sum of `rows[i][j](x[j])`. */
export class ProductSpaceOperator<
  D extends AnyProduct = ProductSpace,
  R extends AnyProduct = ProductSpace,
> extends Operator<D, R> {
  /** The blocks that are not zero. */
  readonly ops: Blocks;
  /** The numbers of rows and of columns. */
  readonly shape: Blocks['shape'];
  /** The number of blocks, zero ones included. */
  readonly size: number;

  constructor(rows: BlockRows, options?: { domain?: D; range?: R }) {
    const [ops, { domain, range }] = [readBlocks(rows), readOptions(options, ['domain', 'range'])];
    super(sideOf(ops, 'domain', domain) as D, sideOf(ops, 'range', range) as R, {
      capability: WITH_ADJOINT,
      [MADE_OF]: ops.data,
    });
    this.ops = ops;
    this.shape = ops.shape;
    this.size = ops.shape[0] * ops.shape[1];
  }

  /** The transposed matrix of the adjoints. */
  override get adjoint(): ProductSpaceOperator<R, D> {
    const { shape, row, col, data } = this.ops;
    const blocks = new SparseBlocks(
      [shape[1], shape[0]],
      col,
      row,
      data.map((op) => op.adjoint),
    );
    return new ProductSpaceOperator(blocks as never, { domain: this.range, range: this.domain });
  }

  /** The matrix of the derivatives, each at its own part of `x`. */
  override derivative(x: ElementLike): ProductSpaceOperator<D, R> {
    const [parts, { shape, row, col, data }] = [this.domain.vector(x, 'x').parts(), this.ops];
    if (this.isLinear) return this;
    const derivatives = data.map((op, at) => op.derivative(op.domain.unbox(parts[col[at]])));
    const blocks = new SparseBlocks(shape, row, col, derivatives);
    return new ProductSpaceOperator(blocks as never, { domain: this.domain, range: this.range });
  }

  /** @internal */
  override [FUSED](x: Vector, out: Vector, mode: Mode, scale: number, base: Vector | null): void {
    addBlocks(this.ops, x.parts(), out.parts(), mode, scale, base?.parts());
  }

  /** @internal */
  override [OBSTACLE](mode: Mode): string | undefined {
    return isInverse(mode) ? super[OBSTACLE](mode) : firstObstacle(this.ops.data, mode);
  }
}

/** `addTo` for a matrix of operators, on the parts of the vectors. */
export function addBlocks(
  blocks: Blocks,
  x: readonly Vector[],
  out: readonly Vector[],
  mode: Mode,
  scale: number,
  base: readonly Vector[] | undefined,
): void {
  const [from, to] = isForward(mode) ? [blocks.col, blocks.row] : [blocks.row, blocks.col];
  const isStarted = out.map(() => false);
  const baseOf = (at: number): Vector | null => (isStarted[at] ? out[at] : (base?.[at] ?? null));
  for (const [at, op] of blocks.data.entries()) {
    addTo(op, x[from[at]], out[to[at]], mode, scale, baseOf(to[at]));
    isStarted[to[at]] = true;
  }
  for (const [at, part] of out.entries()) if (!isStarted[at]) addNothing(part, baseOf(at));
}
