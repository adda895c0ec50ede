/** Joining layouts along an axis, for a result in a given form. */

import { type Form, type Input, isPlain } from '../arrays/read.js';
import { wire } from '../arrays/wire.js';
import { type DType, lanesOf, promote } from '../dtypes.js';
import { checkRows, fail, show } from '../errors.js';
import { concatenate, familyOf } from '../layouts/concatenate.js';
import { commonDType, convert, firstMisfit } from '../layouts/convert.js';
import {
  type Fields,
  fields,
  innermost,
  type Layout,
  lists,
  mapInnermost,
  type Numbers,
  numbers,
  product,
  rows,
  shaped,
  shapeOf,
} from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { asValidity } from './bitmaps.js';
import { emptied, isBlank, type Level, withItems } from './levels.js';

/** Items that the form can hold: outside plain data, those of one array are of one kind and depth. */
export function settled(layout: Layout, form: Form, name: string): Layout {
  if (isPlain(form)) return layout;
  if (typeof form === 'string') return unify(layout, name);
  const table = layout as Fields;
  return {
    ...table,
    fields: table.fields.map((field, at) => settled(field, form[at], `${name}.${table.names?.[at]}`)),
  };
}

/** Plain numbers in the dtype of `model`, if that is float32, or if they are all whole and fit it, or all null. */
export function adapted(plain: Layout, model: Layout): Layout {
  const target = innermost(model);
  return mapInnermost(plain, (leaves) => {
    if (isBlank(leaves)) return take(target, sequence(leaves.length, -1, 0));
    if (leaves.kind === 'fields' && target.kind === 'fields')
      return { ...leaves, fields: leaves.fields.map((field, at) => adapted(field, target.fields[at])) };
    if (leaves.kind !== 'numbers' || target.kind !== 'numbers' || !/int|float/.test(target.dtype))
      return leaves;
    const fits = target.dtype === 'float32' || firstMisfit(leaves, target.dtype) < 0;
    return leaves.dtype === 'float64' && fits ? convert(leaves, target.dtype) : leaves;
  });
}

/** Columns or records with their fields in the order of `model`, which must be the same ones. */
export function withFieldsOf(model: Input, input: Input): Input {
  const [{ names }, { form, layout }] = [model.layout as Fields, input];
  if (layout.length === 0 && form === 'plain')
    return { ...model, layout: take(model.layout, new Int32Array(0)), name: input.name };
  if (layout.kind !== 'fields' || names === null)
    fail('TYPE', `${input.name} must be columns or records, as ${model.name} is`);
  const places = names.map((name) => layout.names?.indexOf(name) ?? -1);
  if (places.includes(-1) || places.length !== layout.fields.length)
    fail('SHAPE', `${input.name} has the fields ${show(layout.names)}, but ${model.name} has ${show(names)}`);
  const members = places.map((at) => layout.fields[at]);
  return {
    form: typeof form === 'string' ? form : places.map((at) => form[at]),
    layout: fields(layout.length, names, members, layout.validity),
    name: input.name,
  };
}

/** The numbers below levels of rows with no nulls. */
function denseLeaves(layout: Layout): Numbers | undefined {
  if (layout.validity !== null) return undefined;
  return layout.kind === 'rows' ? denseLeaves(layout.items) : layout.kind === 'numbers' ? layout : undefined;
}

/** Booleans beside numbers as numbers, so that arrays promote as in NumPy. Plain data keeps its kinds. */
export function promoted(parts: readonly Layout[], form: Form): readonly Layout[] {
  const leaves = parts
    .map(innermost)
    .filter((part) => part.kind === 'numbers' && part.dtype !== 'date') as Numbers[];
  const others = leaves.filter((part) => part.dtype !== 'bool' && (part.length === 0 || !isBlank(part)));
  if (isPlain(form) || others.length === 0 || !leaves.some((part) => part.dtype === 'bool')) return parts;
  const dtype = others.map((part) => part.dtype as DType).reduce(promote);
  return parts.map((part) =>
    mapInnermost(part, (items) =>
      items.kind === 'numbers' && items.dtype === 'bool' ? convert(items, dtype) : items,
    ),
  );
}

/** The items of the first list of each level, then those of the second, and so on. */
function interleaved(levels: readonly Level[]): Layout {
  const items = levels.map((level) => itemsOf(level));
  const dense = items.map(denseLeaves);
  const [, ...shape] = shapeOf(items[0]);
  const isAlike = (part: Numbers | undefined, at: number): boolean =>
    part !== undefined &&
    familyOf(part) === familyOf(dense[0] ?? part) &&
    `${shapeOf(items[at]).slice(1)}` === `${shape}`;
  const dtype = dense.every(isAlike) ? commonDType(dense as Numbers[]) : undefined;
  const width = dtype ? product(shape) * lanesOf(dtype) : 0;
  const total = items.reduce((sum, part) => sum + part.length, 0);
  if (dtype && (width === 1 || levels.every((level) => level.kind === 'rows'))) {
    const parts = levels.map((level, at) => {
      const { data } = convert(dense[at] as Numbers, dtype);
      const flat = numbers(dtype === 'complex128' ? 'float64' : dtype, data);
      return wire(
        level.kind === 'rows' ? rows(level.length, level.size * width, flat) : withItems(level, flat),
      );
    });
    return shaped(numbers(dtype, native.interleaveLists(parts)), [total, ...shape]);
  }
  checkRows(total, 'the result');
  let start = 0;
  const places = levels.map((level, at) => {
    start += items[at].length;
    return wire(withItems(level, numbers('int32', sequence(items[at].length, start - items[at].length))));
  });
  return take(concatenate(items), native.interleaveLists(places) as Int32Array);
}

/** Lists that each join the lists at their position. A null list adds nothing, and only nulls give null. */
export function joinedLists(given: readonly Level[]): Level {
  const levels = given.map(emptied);
  const [{ length }] = levels;
  const items = length === 1 ? concatenate(levels.map((level) => itemsOf(level))) : interleaved(levels);
  if (levels.every((level) => level.kind === 'rows'))
    return rows(
      length,
      levels.reduce((size, level) => size + level.size, 0),
      items,
    );
  const offsets = native.joinedOffsets(levels.map((level) => wire(level)));
  if (levels.some((level) => level.validity === null)) return lists(offsets, items);
  const anyValid = levels
    .map((level) => level.validity as Uint8Array)
    .reduce((any, bitmap) => any.map((byte, at) => byte | (bitmap[at] ?? 0)));
  return lists(offsets, items, asValidity(anyValid, length));
}
