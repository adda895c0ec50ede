/** Reading the values of an element from any form. */

import { foreignArray, read } from '../../arrays/read.js';
import type { Storage } from '../../dtypes.js';
import { fail, show } from '../../errors.js';
import { convertUnrounded } from '../../layouts/convert.js';
import { innermost, type Numbers, product, shapeOf } from '../../layouts/layout.js';
import { regular } from '../../layouts/unify.js';
import type { LinearSpace, SpaceDType } from './space.js';

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** Rectangular numbers in row-major order, and their shape. */
export function readRectangle(value: unknown, name: string): { values: Numbers; shape: number[] } {
  const input = read(foreignArray(value, name) ?? value, name);
  if (typeof input.form !== 'string') fail('TYPE', `${name} must be an array, but is ${show(value)}`);
  const layout = regular(input.layout, name);
  return { values: innermost(layout) as Numbers, shape: input.form === 'scalar' ? [] : shapeOf(layout) };
}

/** Numbers that have a space's shape, or are flat and as many. */
export function readFitting(
  value: unknown,
  name: string,
  expected: readonly number[],
  owner: unknown,
): Numbers {
  const { values, shape } = readRectangle(value, name);
  const isFlat = shape.length <= 1 || values.length === 0;
  if (isFlat ? values.length === product(expected) : sameShape(shape, expected)) return values;
  const given = shape.length === 0 ? `is the scalar ${show(value)}` : `has shape ${show(shape)}`;
  return fail('SHAPE', `${name} ${given}, but ${owner} has shape ${show(expected)}`);
}

/** The stored numbers of an element of `space`, which are the argument's own if they can be. */
export function readValues(
  value: unknown,
  name: string,
  space: LinearSpace,
  shape: readonly number[],
): Storage[SpaceDType] {
  const values = readFitting(value, name, shape, space);
  if (values.dtype === 'complex128' && !space.isComplex)
    fail('TYPE', `${name} is complex, but ${space} is real`);
  return convertUnrounded(values, space.dtype, name).data as Storage[SpaceDType];
}
