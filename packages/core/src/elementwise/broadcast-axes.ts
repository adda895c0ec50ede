/** NumPy's rule: axes line up from the inside, and one of length 1 stretches. */
import { NDArray } from '../arrays/ndarray.js';
import { isRowMajor, rowMajor } from '../arrays/shape.js';
import { checkRows, fail, show } from '../errors.js';
import { isNested, type Layout, type Leaves, numbers, product } from '../layouts/layout.js';
import { offsetsOf } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { evenRows, unify } from '../layouts/unify.js';
import { native } from '../native.js';
import type { Alignment, Operand, Source } from './operands.js';

interface View {
  readonly leaves: Leaves;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  readonly offset: number;
}

function viewOf(data: Layout | NDArray, name: string): View {
  if (data instanceof NDArray) {
    const { shape, strides, offset } = data;
    return { leaves: numbers(data.dtype, data.data), shape, strides, offset };
  }
  const shape = [data.length];
  let level = unify(data, name);
  while (isNested(level)) {
    const even = evenRows(level, name, shape.length);
    shape.push(even.size);
    const { size, validity, items } = even;
    // A null row is a row of nulls, whatever is stored below it.
    level = validity
      ? take(items, native.mergedPositions({ size, validity, isStrict: false }, offsetsOf(even)))
      : items;
  }
  return { leaves: level as Leaves, shape, strides: rowMajor(shape), offset: 0 };
}

function stretch({ leaves, shape, strides, offset }: View, to: readonly number[]): Source {
  if (offset === 0 && product(shape) === product(to) && isRowMajor(shape, strides))
    return { walk: 'flat', leaves };
  const missing = to.length - shape.length;
  const steps = to.map((_, axis) => ((shape[axis - missing] ?? 1) === 1 ? 0 : strides[axis - missing]));
  return { walk: 'strided', leaves, offset, strides: steps };
}

/** @internal A scalar or an array with no axes, against every value of a frame that has `axes`. */
export function scalarSource({ name, data }: Operand, axes: number): Source {
  if (typeof data === 'number' || data === null) return data;
  if (!(data instanceof NDArray)) return { walk: 'scalar', leaves: unify(data, name) as Leaves };
  const strides = new Array<number>(axes).fill(0);
  return { walk: 'strided', leaves: numbers(data.dtype, data.data), offset: data.offset, strides };
}

/** Whether each of the axes, lined up from the inside, is 1 or as in `to`. */
function stretches(shape: readonly number[], to: readonly number[]): boolean {
  const missing = to.length - shape.length;
  return missing >= 0 && shape.every((length, axis) => length === 1 || length === to[axis + missing]);
}

function commonShape(views: readonly (View | null)[], operands: readonly Operand[]): number[] {
  const shape: number[] = [];
  for (const [at, view] of views.entries()) {
    if (view === null) continue;
    while (shape.length < view.shape.length) shape.unshift(1);
    for (let back = 1; back <= view.shape.length; back++) {
      const [length, before] = [view.shape[view.shape.length - back], shape[shape.length - back]];
      if (before === 1) shape[shape.length - back] = length;
      else if (length !== 1 && length !== before) {
        const other = views.findIndex((earlier) => earlier?.shape.at(-back) === before);
        fail(
          'SHAPE',
          `${operands[at].name} has shape ${show(view.shape)}, ${operands[other].name} has ${show(views[other]?.shape)}; beside an NDArray, axes line up from the last, and must be equal or 1`,
        );
      }
    }
  }
  return shape;
}

/** @internal Lines operands up, and stretches them to `out` if it is given. Its source comes last. */
export function alignAxes(operands: readonly Operand[], out?: Operand): Alignment {
  const views = operands.map(({ form, data, name }) =>
    form === 'scalar' ? null : viewOf(data as Layout, name),
  );
  const target = out && viewOf(out.data as Layout, out.name);
  const common = commonShape(views, operands);
  if (target && !stretches(common, target.shape))
    fail('SHAPE', `out has shape ${show(target.shape)}, but the result has shape ${show(common)}`);
  const whole = target?.shape ?? common;
  const shape = whole.length > 0 ? whole : [1];
  checkRows(shape[0], 'the result');
  if (product(shape) > 2 ** 48) fail('LIMIT', `a result of shape ${show(shape)} has more than 2^48 values`);
  const sources = views.map((view, at) =>
    view ? stretch(view, shape) : scalarSource(operands[at], shape.length),
  );
  if (target) sources.push(stretch(target, shape));
  return { frame: { shape, levels: [] }, sources };
}
