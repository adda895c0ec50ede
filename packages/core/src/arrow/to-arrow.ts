import type { Data, DataType, Struct, Table, Vector } from 'apache-arrow';
import { readArray } from '../arrays/read.js';
import { fail } from '../errors.js';
import { convert } from '../layouts/convert.js';
import { type Layout, nullCount } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { checkText } from '../layouts/well-formed.js';
import { allocate } from '../memory.js';
import { type Arrow, loadArrow } from './peer.js';

const TYPES = {
  int8: 'Int8',
  uint8: 'Uint8',
  int16: 'Int16',
  uint16: 'Uint16',
  int32: 'Int32',
  uint32: 'Uint32',
  int64: 'Int64',
  uint64: 'Uint64',
  float32: 'Float32',
  float64: 'Float64',
} as const;

function packed(truths: Uint8Array): Uint8Array {
  const bits = allocate('uint8', Math.ceil(truths.length / 8));
  for (let at = 0; at < truths.length; at++) if (truths[at]) bits[at >> 3] |= 1 << (at & 7);
  return bits;
}

function dataOf(arrow: Arrow, layout: Layout, name: string): Data {
  const make = (type: DataType, buffers: object): Data =>
    arrow.makeData({
      type,
      length: layout.length,
      nullCount: nullCount(layout),
      nullBitmap: layout.validity,
      ...buffers,
    });
  switch (layout.kind) {
    case 'numbers': {
      const { dtype, data } = layout;
      if (dtype === 'complex128')
        fail('UNSUPPORTED', `${name} is complex, which Arrow is not; pass its real and imag parts`);
      if (dtype === 'bool') return make(new arrow.Bool(), { data: packed(data as Uint8Array) });
      if (dtype !== 'date') return make(new arrow[TYPES[dtype]](), { data });
      if ((data as Float64Array).some(Number.isNaN)) fail('RANGE', `${name} holds an invalid date`);
      return make(new arrow.TimestampMillisecond('UTC'), { data: convert(layout, 'int64').data });
    }
    case 'strings':
      checkText(layout);
      return make(new arrow.Utf8(), { data: layout.bytes, valueOffsets: layout.offsets });
    case 'rows':
    case 'lists': {
      const child = dataOf(arrow, layout.items, name);
      const field = new arrow.Field('item', child.type, true);
      if (layout.kind === 'rows') return make(new arrow.FixedSizeList(layout.size, field), { child });
      return make(new arrow.List(field), { child, valueOffsets: layout.offsets });
    }
    case 'fields': {
      const names = layout.names ?? layout.fields.map((_, at) => `${at}`);
      const children = layout.fields.map((field, at) => dataOf(arrow, field, `${name}.${names[at]}`));
      return make(new arrow.Struct(children.map(({ type }, at) => new arrow.Field(names[at], type, true))), {
        children,
      });
    }
    case 'mixed':
      return dataOf(arrow, unify(layout, name), name);
  }
}

/** Whether the items of `T` are records, or `T` is columns. */
type IsTable<T> =
  T extends Iterable<infer Item>
    ? [Item] extends [Iterable<unknown> | Date | string | number | bigint | boolean | null | undefined]
      ? false
      : true
    : true;

/**
 * Columns or records as an `apache-arrow` table, and any other array as a vector. Numbers, strings and offsets
 * are shared, not copied. Dates become timestamps in milliseconds.
 */
export function toArrow<T extends object>(data: T): IsTable<T> extends true ? Table : Vector;
export function toArrow(data: object): Table | Vector {
  const arrow = loadArrow();
  const { form, layout } = readArray(data, 'data');
  // Plain lists that happen to be equally long are not a fixed-size type.
  const top = dataOf(arrow, form === 'plain' ? asLists(layout) : layout, 'data');
  if (layout.kind !== 'fields') return new arrow.Vector([top]);
  return new arrow.Table(new arrow.RecordBatch(new arrow.Schema(top.type.children), top as Data<Struct>));
}
