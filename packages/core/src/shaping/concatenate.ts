import { itemsOfIterable } from '../arrays/plain.js';
import { type Form, type Input, isPlain, read, readArray } from '../arrays/read.js';
import type { Data } from '../arrays/types.js';
import { write } from '../arrays/write.js';
import { fail, show } from '../errors.js';
import { concatenate as chain } from '../layouts/concatenate.js';
import { depthOf, innermost, type Layout, rows } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { axisOf, integer, readOptions } from '../options.js';
import { adapted, joinedLists, promoted, settled, withFieldsOf } from './join.js';
import { asLevel, axisIn, isBlank, latestForm, nest, reachOf, rooted, zipLevels } from './levels.js';
import { rectangleOf } from './rectangles.js';
import type { AxisOption, Joined, Stacked } from './types.js';

function readParts(parts: unknown, reader: (part: unknown, name: string) => Input): Input[] {
  const given = typeof parts === 'object' && parts !== null ? itemsOfIterable(parts, 'parts') : undefined;
  if (given === undefined) fail('TYPE', `parts must be an array of arrays, but is ${show(parts)}`);
  if (given.length === 0) fail('SHAPE', 'parts is empty; there must be at least one array to join');
  const inputs = Array.from(given, (part, at) => reader(part, `parts[${at}]`));
  const table = inputs.find(({ form }) => typeof form !== 'string');
  return table ? inputs.map((input) => withFieldsOf(table, input)) : inputs;
}

/** Refuses arrays whose shapes differ, except along `axis`. */
function checkShapes(inputs: readonly Input[], axis: number): void {
  const shapes = inputs.map((input) => rectangleOf(input).shape);
  const [model] = shapes;
  const odd = shapes.findIndex(
    (shape) =>
      shape.length !== model.length || shape.some((length, at) => at !== axis && length !== model[at]),
  );
  if (odd >= 0)
    fail(
      'SHAPE',
      `${inputs[odd].name} has shape ${show(shapes[odd])}, but ${inputs[0].name} has ${show(model)}`,
    );
}

/** An NDArray must come out rectangular, and so must each such column of a table. */
function checkForm(inputs: readonly Input[], form: Form, axis: number): void {
  if (form === 'ndarray') checkShapes(inputs, axis);
  if (typeof form === 'string') return;
  for (const [at, own] of form.entries()) {
    const columnOf = ({ layout, name }: Input): Input =>
      layout.kind === 'fields'
        ? { form: own, layout: layout.fields[at], name: `${name}.${layout.names?.[at]}` }
        : { form: own, layout, name };
    checkForm(inputs.map(columnOf), own, axis);
  }
}

function deepest(inputs: readonly Input[]): Input {
  return inputs.reduce((most, input) => (depthOf(input.layout) > depthOf(most.layout) ? input : most));
}

/** The layouts of the inputs, in kinds that the result's form can hold together. */
function layoutsFor(inputs: readonly Input[], form: Form): readonly Layout[] {
  const layouts = inputs.map(({ layout, name }) => settled(layout, form, name));
  // Plain lists with no value in them have no dtype to bring.
  const isOpen = (at: number): boolean => isPlain(inputs[at].form) && isBlank(innermost(layouts[at]));
  const model = isPlain(form) ? undefined : layouts.find((_, at) => !isOpen(at));
  return promoted(
    layouts.map((layout, at) => (model && isOpen(at) ? adapted(layout, model) : layout)),
    form,
  );
}

/**
 * Joins arrays along an axis, 0 by default. Columns and records are joined by the names of their fields. Along
 * a deeper axis the lists at each position are joined, and the levels above must agree in length. Dtypes
 * promote, and the latest form among the parts is that of the result.
 * @example concatenate([[[1], [2]], [[3, 4], []]], { axis: 1 }); // [[1, 3, 4], [2]]
 */
export function concatenate<Parts extends Iterable<Data>>(parts: Parts, options?: AxisOption): Joined<Parts> {
  const all = readParts(parts, readArray);
  const axis = axisIn(deepest(all), readOptions(options, ['axis']).axis ?? 0);
  const form = latestForm(all.map((input) => input.form));
  // An empty plain array has neither a dtype nor a shape to bring.
  const isVoid = (input: Input): boolean => axis === 0 && input.form === 'plain' && input.layout.length === 0;
  const inputs = all.every(isVoid) ? all : all.filter((input) => !isVoid(input));
  checkForm(inputs, form, axis);
  const layouts = layoutsFor(inputs, form);
  if (axis === 0) return write(settled(chain(layouts), form, 'parts'), form) as never;
  const names = inputs.map(({ name }) => name);
  const { levels, items } = zipLevels(layouts.map(rooted), names, axis);
  const root = nest(levels, joinedLists(items.map((part, at) => asLevel(part, names[at]))));
  return write(settled(itemsOf(asLevel(root, 'parts')), form, 'parts'), form) as never;
}

/**
 * Joins arrays along a new axis, which is the first by default. Typed arrays, Columns and NDArrays must have
 * one shape; lists need agree in length only above the new axis.
 * @example stack([[1, 2], [3, 4]], { axis: 1 }); // [[1, 3], [2, 4]]
 */
export function stack<Parts extends Iterable<unknown>>(parts: Parts, options?: AxisOption): Stacked<Parts> {
  const inputs = readParts(parts, read);
  const latest = latestForm(inputs.map((input) => input.form));
  const form = latest === 'scalar' ? 'plain' : latest;
  if (inputs.some((input) => typeof input.form !== 'string'))
    fail('TYPE', 'columns cannot be stacked; concatenate joins their rows');
  const [model, given] = [deepest(inputs), readOptions(options, ['axis']).axis ?? 0];
  const depth = integer(given, 'axis') < 0 ? Math.min(reachOf(model), depthOf(model.layout)) : reachOf(model);
  const axis = axisOf(given, depth + 1);
  if (form !== 'plain' && form !== 'ragged') checkShapes(inputs, -1);
  const roots = layoutsFor(inputs, form).map((layout, at) =>
    inputs[at].form === 'scalar' ? layout : rooted(layout),
  );
  const { levels, items } = zipLevels(
    roots,
    inputs.map(({ name }) => name),
    axis,
  );
  const root = nest(levels, joinedLists(items.map((part) => rows(part.length, 1, part))));
  return write(settled(itemsOf(asLevel(root, 'parts')), form, 'parts'), form) as never;
}
