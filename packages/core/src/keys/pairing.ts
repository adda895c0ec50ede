/** Making a second set of keys comparable with a first. */

import type { Form, Input } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { firstValue } from '../layouts/decode.js';
import { type Fields, fields, isNested, type Layout, nullCount, rows } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { evenRows } from '../layouts/unify.js';
import { native } from '../native.js';
import { checkKinds } from './kinds.js';
import { asKeys, type Keys } from './read.js';
import { positionsOf } from './tuples.js';

function widthOf(layout: Layout): number | undefined {
  return layout.kind === 'rows' ? layout.size : layout.kind === 'fields' ? layout.fields.length : undefined;
}

/** Records have the width of their columns, and can never equal a scalar, whatever the form. */
function hasFixedWidth(model: Layout, other: Layout): boolean {
  const isRecords = (layout: Layout): boolean => layout.kind === 'fields' && layout.names !== null;
  const isScalars = (model.kind === 'numbers' || model.kind === 'strings') && nullCount(model) < model.length;
  return isRecords(model) || (isScalars && isRecords(other));
}

function byName(layout: Fields, names: readonly string[], path: string, modelPath: string): Fields {
  const places = new Map(layout.names?.map((name, at) => [name, at]));
  if (places.size !== names.length || !names.every((name) => places.has(name))) {
    fail('SHAPE', `${path} has the fields ${show(layout.names)}, but ${modelPath} has ${show(names)}`);
  }
  return { ...layout, names, fields: names.map((name) => layout.fields[places.get(name) as number]) };
}

/**
 * `layout` with its fields in the order of the model's. Where the model's form fixes the shape of a key,
 * another shape is a `SHAPE` error.
 */
function align(layout: Layout, model: Layout, form: Form, path: string, modelPath: string): Layout {
  if (layout.kind === 'mixed') {
    return {
      ...layout,
      variants: layout.variants.map((variant) => align(variant, model, form, path, modelPath)),
    };
  }
  if (model.kind === 'mixed') {
    const match = model.variants.find((variant) =>
      layout.kind === 'fields' ? variant.kind === 'fields' : isNested(variant),
    );
    return match ? align(layout, match, form, path, modelPath) : layout;
  }
  if (layout.kind === 'numbers' && layout.dtype !== 'complex128' && nullCount(layout) === layout.length)
    return layout;
  let aligned: Layout = layout;
  const names =
    model.kind === 'fields'
      ? model.names
      : model.kind === 'numbers' && model.dtype === 'complex128'
        ? ['re', 'im']
        : null;
  if (names && aligned.kind === 'fields' && aligned.names) aligned = byName(aligned, names, path, modelPath);
  else if ((form !== 'plain' && form !== 'scalar' && form !== 'ragged') || hasFixedWidth(model, layout)) {
    if (aligned.kind === 'lists') aligned = evenRows(aligned, path, 1);
    const [width, expected] = [widthOf(aligned), widthOf(model)];
    const isComplex = aligned.kind === 'numbers' && aligned.dtype === 'complex128';
    if (width !== expected && (aligned.length > 0 || layout.kind === 'rows') && !isComplex) {
      const [given, wanted] = [width, expected].map((count) =>
        count === undefined ? 'scalars' : `rows of ${count}`,
      );
      const sample = aligned.length > 0 ? `, such as ${show(firstValue(aligned))}` : '';
      fail('SHAPE', `${path} has ${given}${sample}, where ${modelPath} has ${wanted}`);
    }
  }
  const formOf = (at: number): Form => (typeof form === 'string' ? form : form[at]);
  if (aligned.kind === 'fields' && model.kind === 'fields') {
    const members = aligned.fields.map((field, at) => {
      const step = model.names ? `.${model.names[at]}` : '';
      return model.fields[at]
        ? align(field, model.fields[at], formOf(at), path + step, modelPath + step)
        : field;
    });
    return { ...aligned, fields: members };
  }
  return isNested(aligned) && isNested(model)
    ? { ...aligned, items: align(aligned.items, model.items, form, path, modelPath) }
    : aligned;
}

/** Refuses real keys beside complex ones, which cross to the kernels as pairs and would silently match none. */
function checkComplex(layout: Layout, model: Layout): void {
  if (isNested(layout) && isNested(model)) checkComplex(layout.items, model.items);
  if (
    layout.kind !== 'numbers' ||
    model.kind !== 'numbers' ||
    (layout.dtype === 'complex128') === (model.dtype === 'complex128')
  )
    return;
  if (nullCount(layout) === layout.length || nullCount(model) === model.length) return;
  fail(
    'TYPE',
    `${show(firstValue(layout))} and ${show(firstValue(model))} cannot be compared: convert both to complex128`,
  );
}

/** `other` as keys that can be compared with `model`, or an error that says why they cannot. */
export function pairWith(model: Keys, other: Input, axis = 0): Keys {
  const layout = align(other.layout, model.layout, model.form, other.name, model.name);
  checkComplex(layout, model.layout);
  const keys = asKeys({ form: other.form, layout, name: other.name }, axis);
  checkKinds(model.kinds, keys.kinds, model.name, keys.name);
  return keys;
}

/** Paired keys stored as the model stores its own, as rows or by field, so that the two can be concatenated. */
export function storedLike(layout: Layout, model: Layout): Layout {
  const { length, validity } = layout;
  if (model.kind === 'fields' && layout.kind === 'rows' && layout.size === model.fields.length) {
    return fields(length, model.names, positionsOf(layout), validity);
  }
  if (!isNested(model) || layout.kind !== 'fields' || layout.fields.length === 0) return layout;
  const size = layout.fields.length;
  const positions = native.contiguous(sequence(length * size), 0, [length, size], [1, length]) as Int32Array;
  return rows(length, size, take(concatenate(layout.fields), positions), validity);
}
