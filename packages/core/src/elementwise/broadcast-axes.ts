/** NumPy's rule: axes line up from the inside, and one of length 1 stretches. */
import { commonShape, stretchedStrides, stretches } from '../arrays/broadcast.js';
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
  readonly name: string;
  readonly leaves: Leaves;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  readonly offset: number;
}

function viewOf(data: Layout | NDArray, name: string): View {
  if (data instanceof NDArray) {
    const { shape, strides, offset } = data;
    return { name, leaves: numbers(data.dtype, data.data), shape, strides, offset };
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
  return { name, leaves: level as Leaves, shape, strides: rowMajor(shape), offset: 0 };
}

function stretch(view: View, to: readonly number[]): Source {
  const { leaves, shape, strides, offset } = view;
  if (offset === 0 && product(shape) === product(to) && isRowMajor(shape, strides))
    return { walk: 'flat', leaves };
  return { walk: 'strided', leaves, offset, strides: stretchedStrides(view, strides, to) };
}

/** @internal A scalar or an array with no axes, against every value of a frame that has `axes`. */
export function scalarSource({ name, data }: Operand, axes: number): Source {
  if (typeof data === 'number' || data === null) return data;
  if (!(data instanceof NDArray)) return { walk: 'scalar', leaves: unify(data, name) as Leaves };
  const strides = new Array<number>(axes).fill(0);
  return { walk: 'strided', leaves: numbers(data.dtype, data.data), offset: data.offset, strides };
}

/** @internal Lines operands up, and stretches them to `out` if it is given. Its source comes last. */
export function alignAxes(operands: readonly Operand[], out?: Operand): Alignment {
  const views = operands.map(({ form, data, name }) =>
    form === 'scalar' ? null : viewOf(data as Layout, name),
  );
  const target = out && viewOf(out.data as Layout, out.name);
  const common = commonShape(views.filter((view) => view !== null));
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
