/** NumPy's broadcasting: axes line up from the inside, and length 1 stretches. */
import { fail, show } from '../errors.js';

/** An operand, as messages name it. */
interface Shaped {
  readonly name: string;
  readonly shape: readonly number[];
}

/** The shape to which all the operands broadcast. */
export function commonShape(operands: readonly Shaped[]): number[] {
  const ndim = Math.max(...operands.map(({ shape }) => shape.length));
  return Array.from({ length: ndim }, (_, axis) => {
    const lengthOf = (operand?: Shaped): number => operand?.shape.at(axis - ndim) ?? 1;
    const long = operands.filter((operand) => lengthOf(operand) !== 1);
    const odd = long.find((operand) => lengthOf(operand) !== lengthOf(long[0]));
    if (odd) {
      const [a, b] = [odd, long[0]].map(({ name, shape }) => `${name}, of shape ${show(shape)},`);
      fail('SHAPE', `${a} and ${b} do not broadcast on axis ${axis}`);
    }
    return lengthOf(long[0]);
  });
}

/** The strides that stretch an operand to `target`. */
export function stretchedStrides(
  { name, shape }: Shaped,
  strides: readonly number[],
  target: readonly number[],
): number[] {
  const extra = target.length - shape.length;
  if (extra < 0 || shape.some((length, axis) => length !== 1 && length !== target[extra + axis]))
    fail('SHAPE', `${name} has shape ${show(shape)}, which does not broadcast to ${show(target)}`);
  return target.map((_, axis) => (axis < extra || shape[axis - extra] === 1 ? 0 : strides[axis - extra]));
}
