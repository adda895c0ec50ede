/** The one way in: any form of argument becomes a layout, and a note of the form to answer in. */

import { types } from 'node:util';
import { isTyped, storageOf, type TypedArray, typedDType } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { toInt32 } from '../layouts/convert.js';
import { fields, type Layout, type Numbers, numbers, shapeOf } from '../layouts/layout.js';
import { regular } from '../layouts/unify.js';
import { checkAttached } from '../memory.js';
import { isRecord } from '../options.js';
import { Column } from './column.js';
import { columnNames } from './column-order.js';
import { tooDeep } from './measure.js';
import { NDArray } from './ndarray.js';
import { itemsOfIterable, readPlain } from './plain.js';
import { Ragged } from './ragged.js';

/** The form of an argument. Records are `plain`; columns have a form for each field. */
export type Form = (typeof FORMS)[number] | readonly Form[];

/** The forms of one array. Among operands, the later one wins. */
export const FORMS = ['scalar', 'typed', 'column', 'plain', 'ndarray', 'ragged'] as const;

export interface Input {
  readonly form: Form;
  /** A scalar, or one record, is a layout of one item. */
  readonly layout: Layout;
  /** The argument's name, for messages. */
  readonly name: string;
}

/** Whether results in this form are plain values. */
export function isPlain(form: Form): boolean {
  return form === 'plain' || form === 'scalar';
}

function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || value === null || types.isDate(value);
}

/** The n-d arrays of other libraries: `{ data, shape, stride, offset }` and `{ data, dims }`. */
export function foreignArray(value: unknown, name: string): NDArray | undefined {
  if (typeof value !== 'object' || value === null || value instanceof NDArray) return undefined;
  const { data, shape, dims, stride, strides, offset, dtype } = value as Record<string, unknown>;
  if (!Array.isArray(shape ?? dims) || !(isTyped(data) || Array.isArray(data))) return undefined;
  const flat = isTyped(data) ? readTyped(data, name) : readNumbers(data, `${name}.data`);
  // An NDArray that was posted to another thread arrives as such an object, and two dtypes share their storage.
  const isStored = (dtype === 'bool' || dtype === 'complex128') && flat.dtype === storageOf(dtype);
  const whole = dtype === 'complex128' ? flat.data.subarray(0, flat.length - (flat.length % 2)) : flat.data;
  return NDArray.strided(isStored ? numbers(dtype, whole) : flat, shape ?? dims, stride ?? strides, offset);
}

function readTyped(array: TypedArray, name: string): Numbers {
  checkAttached(array, name);
  return numbers(typedDType(array) as Numbers['dtype'], array);
}

function readColumns(record: Record<string, unknown>, name: string, depth: number): Input {
  const names = columnNames(record);
  const values = names.map((key) => record[key]);
  if (values.length > 0 && values.some(isScalar)) {
    const [scalar, array] = [
      values.findIndex(isScalar),
      values.findIndex((value) => isTyped(value) || value instanceof Column),
    ];
    if (array < 0) return { form: 'scalar', layout: readPlain([record], name), name };
    fail(
      'TYPE',
      `${name}.${names[scalar]} must be an array, as ${name}.${names[array]} is, but is ${show(values[scalar])}`,
    );
  }
  const columns = values.map((value, at) => read(value, `${name}.${names[at]}`, depth + 1));
  if (columns.some((column) => column.form === 'scalar'))
    return { form: 'scalar', layout: readPlain([record], name), name };
  const length = columns[0]?.layout.length ?? 0;
  const odd = columns.find((column) => column.layout.length !== length);
  if (odd) fail('SHAPE', `${odd.name} has ${odd.layout.length} items, but ${columns[0].name} has ${length}`);
  const layout = fields(
    length,
    names,
    columns.map((column) => column.layout),
  );
  return { form: columns.map((column) => column.form), layout, name };
}

/** Reads an argument. Typed arrays and containers are read in place; a strided view is copied. */
export function read(value: unknown, name: string, depth = 0): Input {
  if (Array.isArray(value)) return { form: 'plain', layout: readPlain(value, name), name };
  if (isTyped(value)) return { form: 'typed', layout: readTyped(value, name), name };
  if (isScalar(value)) return { form: 'scalar', layout: readPlain([value], name), name };
  if (value instanceof NDArray)
    return { form: value.ndim > 0 ? 'ndarray' : 'scalar', layout: value.toLayout(name), name };
  if (value instanceof Column) return { form: 'column', layout: value.toLayout(name), name };
  if (value instanceof Ragged) return { form: 'ragged', layout: value.toLayout(name), name };
  if (depth > MAX_DEPTH) tooDeep(name.split('.')[0]);
  if (isRecord(value)) return readColumns(value, name, depth);
  const items = itemsOfIterable(value as object, name);
  if (items === undefined)
    fail('TYPE', `${name} must be a scalar, an array or columns, but is ${show(value)}`);
  return { form: 'plain', layout: readPlain(items, name), name };
}

/** Reads an argument that cannot be a scalar. */
export function readArray(value: unknown, name: string): Input {
  const input = read(value, name);
  if (input.form === 'scalar') fail('TYPE', `${name} must be an array, but is ${show(value)}`);
  return input;
}

/** Reads a flat array of numbers with no nulls. */
export function readNumbers(value: unknown, name: string): Numbers {
  const layout = regular(readArray(value, name).layout, name);
  if (layout.kind !== 'numbers')
    fail('SHAPE', `${name} must be flat, but has shape ${show(shapeOf(layout))}`);
  return layout;
}

/** Reads a flat array of whole numbers. An Int32Array is not copied. */
export function readInt32(value: unknown, name: string): Int32Array {
  const layout = readNumbers(value, name);
  if (layout.dtype === 'complex128' || layout.dtype === 'bool')
    fail('TYPE', `${name} must hold integers, but holds ${layout.dtype}`);
  return toInt32(layout, name);
}
