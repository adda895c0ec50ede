/** NumPy's broadcasting: axes line up from the inside, and length 1 stretches. */
import { fail, show } from '../errors.js';

/** An operand, as messages name it. */
interface Shaped {
  readonly name: string;
  readonly shape: readonly number[];
}

/** The shape to which all the operands broadcast. */
export function commonShape(operands: readonly Shaped[]): number[] {
  const common: number[] = [];
  for (const { name, shape } of operands) {
    while (common.length < shape.length) common.unshift(1);
    for (let back = 1; back <= shape.length; back++) {
      const [length, before] = [shape[shape.length - back], common[common.length - back]];
      if (before === 1) common[common.length - back] = length;
      else if (length !== 1 && length !== before) {
        const other = operands.find((earlier) => earlier.shape.at(-back) === before) as Shaped;
        fail(
          'SHAPE',
          `${name} has shape ${show(shape)}, ${other.name} has ${show(other.shape)}; as in any NDArray, axes line up from the last, and must be equal or 1`,
        );
      }
    }
  }
  return common;
}

/** Whether each of the axes, lined up from the inside, is 1 or as in `target`. */
export function stretches(shape: readonly number[], target: readonly number[]): boolean {
  const extra = target.length - shape.length;
  return extra >= 0 && shape.every((length, axis) => length === 1 || length === target[extra + axis]);
}

/** The strides that stretch an operand to `target`. */
export function stretchedStrides(
  { name, shape }: Shaped,
  strides: readonly number[],
  target: readonly number[],
): number[] {
  const extra = target.length - shape.length;
  if (!stretches(shape, target))
    fail('SHAPE', `${name} has shape ${show(shape)}, which does not broadcast to ${show(target)}`);
  return target.map((_, axis) => (axis < extra || shape[axis - extra] === 1 ? 0 : strides[axis - extra]));
}
