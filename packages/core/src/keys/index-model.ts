/** What goes into an index, and what JavaScript must know of one to read queries for it. */
import { FORMS, type Form, type Input, readArray } from '../arrays/read.js';
import { unwire, wire } from '../arrays/wire.js';
import { checkRows, fail, show } from '../errors.js';
import { type Fields, fields, isValid, type Layout, nulls } from '../layouts/layout.js';
import type { native } from '../native.js';
import { readOptions } from '../options.js';
import { type AxisOption, asKeys, type Keys, readKeys } from './read.js';
import { splitTuples } from './tuples.js';

/** What a `KeyIndex` is built with. */
export interface KeyIndexOptions<On extends string = string> extends AxisOption {
  /** The fields of a table that make up a key. The index keeps the others, for `get` and `enrich`. */
  on?: On | readonly On[];
}

export interface IndexModel {
  readonly length: number;
  /** A few of the keys, which have the shape and the kinds of all. */
  readonly keys: Keys;
  /** The table's fields, if it has any. */
  readonly names: readonly string[];
  /** The fields of a key, and their places among those. */
  readonly on: readonly string[] | undefined;
  readonly places: readonly number[] | undefined;
}

/** An index holds names as UTF-8, so a lone surrogate, or U+FFFF, goes as U+FFFF and its four digits. */
function escaped(name: string): string {
  return name.replace(/[\p{Surrogate}\uffff]/gu, (unit) => `\uffff${unit.charCodeAt(0).toString(16)}`);
}

function unescaped(name: string): string {
  return name.replace(/\uffff([\da-f]{4})/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
}

function toIndex(layout: Layout): native.Wire {
  return wire(layout, true).map((word) => (typeof word === 'string' ? escaped(word) : word));
}

/** Rows as an index gives them. */
export function fromIndex(words: native.Flat): Layout {
  return unwire(words.map((word) => (typeof word === 'string' ? unescaped(word) : word)));
}

function readOn(on: unknown): string[] {
  const names: unknown[] = Array.isArray(on) ? [...on] : [on];
  if (names.length === 0 || !names.every((name) => typeof name === 'string'))
    fail('TYPE', `on must be a name or a list of names, but is ${show(on)}`);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) fail('KEY', `on names ${show(repeated)} twice`);
  return names as string[];
}

function readTable(value: unknown, on: readonly string[]): Input & { layout: Fields } {
  const { form, layout, name } = readArray(value, 'table');
  checkRows(layout.length, name);
  if (layout.length === 0 && form === 'plain')
    return { form, name, layout: fields(0, on, Array<Layout>(on.length).fill(nulls(0))) };
  if (layout.kind !== 'fields' || layout.names === null)
    fail('TYPE', `with on, the table must be records or columns, but is ${show(value)}`);
  for (let at = 0; layout.validity !== null && at < layout.length; at++)
    if (!isValid(layout, at)) fail('TYPE', `table[${at}] must be a record, but is null`);
  const absent = on.find((field) => !layout.names?.includes(field));
  if (absent !== undefined) fail('KEY', `on names ${show(absent)}, but the table has ${show(layout.names)}`);
  return { form, layout, name };
}

/** One field is a key by itself, and several are a record. */
function keysOf({ form, layout }: Pick<Input, 'form' | 'layout'>, places: readonly number[]): Keys {
  const { length, names, fields: columns } = layout as Fields;
  const on = places.map((at) => names?.[at] as string);
  const forms = places.map((at) => (typeof form === 'string' ? form : form[at]));
  if (places.length === 1)
    return asKeys({ form: forms[0], layout: columns[places[0]], name: `table.${on[0]}` });
  const keys = fields(
    length,
    on,
    places.map((at) => columns[at]),
  );
  return asKeys({ form: typeof form === 'string' ? form : forms, layout: keys, name: 'table' });
}

/** Fills an empty table with a copy of some keys. */
export function buildInto(
  table: native.KeyTable,
  value: unknown,
  options: KeyIndexOptions | undefined,
): void {
  const { axis, on } = readOptions(options, ['axis', 'on']);
  if (on === undefined) {
    const keys = readKeys(value, 'keys', axis);
    const origin = { form: JSON.stringify(keys.form), axis: keys.axis };
    table.build(toIndex(keys.split), toIndex(keys.layout), origin);
    return;
  }
  if ((axis ?? 0) !== 0) fail('RANGE', `axis is ${show(axis)}, but with on it must be 0`);
  const names = readOn(on);
  const given = readTable(value, names);
  const places = names.map((name) => given.layout.names?.indexOf(name) as number);
  // This refuses a key field that mixes kinds. The other fields may.
  keysOf(given, places);
  const origin = { on: places, form: JSON.stringify(given.form), axis: 0 };
  table.build(toIndex(splitTuples(given.layout)), toIndex(given.layout), origin);
}

function isFormOf(form: unknown, layout: Layout): form is Form {
  if (!Array.isArray(form)) return FORMS.includes(form as (typeof FORMS)[number]);
  return layout.kind === 'fields' && layout.fields.every((field, at) => isFormOf(form[at], field));
}

export function modelOf(table: native.KeyTable): IndexModel {
  const [length, { on: places, form: text, axis }, words] = table.describe();
  const [layout, stored]: [Layout, unknown] = [fromIndex(words), JSON.parse(text)];
  const form = isFormOf(stored, layout)
    ? stored
    : fail('PARSE', `the index is damaged: its form is ${show(stored)}`);
  const names = (layout.kind === 'fields' && layout.names) || [];
  const keys = places ? keysOf({ form, layout }, places) : asKeys({ form, layout, name: 'keys' }, axis);
  return { length, keys, names, on: places?.map((at) => names[at]), places };
}
