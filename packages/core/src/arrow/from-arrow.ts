import type { Data, DataType, RecordBatch, Table, Vector } from 'apache-arrow';
import type { Column } from '../arrays/column.js';
import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { checkOffsets } from '../arrays/offsets.js';
import { readPlain } from '../arrays/plain.js';
import type { Ragged } from '../arrays/ragged.js';
import { type TypedArray, typedDType } from '../dtypes.js';
import { checkRows, fail, show } from '../errors.js';
import type { Columns } from '../io/read.js';
import { concatenate } from '../layouts/concatenate.js';
import { convert, toInt32 } from '../layouts/convert.js';
import {
  fields,
  type Layout,
  lists,
  type Numbers,
  nulls,
  numbers,
  rows,
  strings,
} from '../layouts/layout.js';
import { slice } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { allocate, copyOf } from '../memory.js';
import { native } from '../native.js';
import { type Arrow, loadArrow } from './peer.js';

/** By Arrow's `TimeUnit`. */
const TICKS_PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];
const DAY = 86_400_000;

function validityOf({ nullCount, nullBitmap, offset, length }: Data): Uint8Array | null {
  if (nullCount === 0 || !nullBitmap?.length) return null;
  return offset === 0
    ? nullBitmap.subarray(0, Math.ceil(length / 8))
    : native.concatenateBits([nullBitmap], [offset], [length]);
}

/** Version 15 of apache-arrow keeps each 64-bit date or timestamp as two int32. */
function valuesOf({ values, stride, length }: Data): TypedArray {
  if (stride !== 2 || !(values instanceof Int32Array)) return (values as TypedArray).subarray(0, length);
  const halves = copyOf(values.subarray(0, 2 * length));
  return new BigInt64Array(halves.buffer, 0, halves.length >>> 1);
}

function stored(data: Data, name: string): Numbers {
  const values = valuesOf(data);
  if (values.length < data.length)
    fail('SHAPE', `${name} has ${values.length} values for ${data.length} items`);
  return numbers(typedDType(values) as Numbers['dtype'], values, validityOf(data));
}

function offsetsOf({ valueOffsets, length }: Data, limit: number, name: string): Int32Array {
  if (length === 0) return new Int32Array(1);
  const given = (valueOffsets as TypedArray).subarray(0, length + 1);
  const offsets = toInt32(numbers(typedDType(given) as 'int32', given), `${name}.offsets`);
  checkOffsets(offsets, limit, `${name}.offsets`);
  return offsets;
}

function timestamps(data: Data, name: string): Numbers {
  const [ticks, millis] = [stored(data, name), allocate('date', data.length)];
  const perSecond = TICKS_PER_SECOND[(data.type as DataType & { unit: number }).unit];
  for (let at = 0; at < millis.length; at++) {
    const scaled = BigInt(ticks.data[at]) * 1000n;
    if (scaled % perSecond !== 0n && data.getValid(at))
      fail(
        'RANGE',
        `${name}[${at}] is finer than the milliseconds that a date holds; cast it to int64 or to milliseconds`,
      );
    millis[at] = Number(scaled / perSecond);
  }
  return numbers('date', millis, ticks.validity);
}

function lookedUp(arrow: Arrow, data: Data, name: string): Layout {
  const values = chunksOf(arrow, data.dictionary as Vector, name);
  const positions = new Int32Array(convert(stored(data, name), 'int32').data as Int32Array);
  for (let at = 0; at < positions.length; at++) {
    if (!data.getValid(at)) positions[at] = -1;
    else if (positions[at] < 0 || positions[at] >= values.length)
      fail('RANGE', `${name}[${at}] is outside its dictionary`);
  }
  return take(values, positions);
}

function layoutOf(arrow: Arrow, data: Data, name: string): Layout {
  const { type, length } = data;
  const child = (at: number): Layout => layoutOf(arrow, data.children[at], name);
  const kind = arrow.Type[type.typeId];
  const isHalf =
    kind === 'Float' && (type as DataType & { precision: number }).precision === arrow.Precision.HALF;
  if (isHalf || kind === 'Utf8View') {
    const items = readPlain([...new arrow.Vector([data])], name);
    return isHalf ? convert(items as Numbers, 'float32') : items;
  }
  switch (kind) {
    case 'Null':
      return nulls(length);
    case 'Int':
    case 'Float':
    case 'Duration':
      return stored(data, name);
    case 'Bool': {
      const [bits, truths] = [data.values as Uint8Array, allocate('bool', length)];
      for (let at = 0, bit = data.offset; at < length; at++, bit++)
        truths[at] = (bits[bit >> 3] >> (bit & 7)) & 1;
      return numbers('bool', truths, validityOf(data));
    }
    case 'Utf8':
    case 'LargeUtf8':
      return strings(data.values, offsetsOf(data, data.values.length, name), validityOf(data));
    case 'Date': {
      const ticks = stored(data, name);
      const counts = convert(ticks, 'float64').data as Float64Array;
      return numbers(
        'date',
        ticks.dtype === 'int32' ? counts.map((days) => days * DAY) : counts,
        ticks.validity,
      );
    }
    case 'Timestamp':
      return timestamps(data, name);
    case 'List':
    case 'LargeList':
    case 'Map':
      return lists(offsetsOf(data, data.children[0].length, name), child(0), validityOf(data));
    case 'FixedSizeList':
      return rows(length, data.stride, slice(child(0), 0, length * data.stride), validityOf(data));
    case 'Struct': {
      const names = native.distinctNames(type.children.map((field: { name: string }) => field.name));
      const members = names.map((own, at) =>
        slice(layoutOf(arrow, data.children[at], `${name}.${own}`), 0, length),
      );
      return fields(length, names, members, validityOf(data));
    }
    case 'Dictionary':
      return lookedUp(arrow, data, name);
    default:
      return fail('UNSUPPORTED', `${name} has the Arrow type ${type}, for which there is no dtype`);
  }
}

function chunksOf(arrow: Arrow, { data, type }: Pick<Vector, 'data' | 'type'>, name: string): Layout {
  const filled = data.filter((chunk) => checkRows(chunk.length, name) > 0);
  const parts = (filled.length > 0 ? filled : [data[0] ?? arrow.makeData({ type, length: 0 })]).map((chunk) =>
    layoutOf(arrow, chunk, name),
  );
  return parts.length === 1 ? parts[0] : concatenate(parts);
}

/**
 * An `apache-arrow` table or record batch as columns, or a vector as a `Column` or a `Ragged`. Numbers, strings
 * and offsets are shared, not copied, unless the vector has several chunks.
 */
export function fromArrow<T = Columns>(table: Table | RecordBatch): T;
export function fromArrow<T = Column | Ragged>(vector: Vector): T;
export function fromArrow(value: Table | RecordBatch | Vector): unknown {
  const arrow = loadArrow();
  const { data, schema, type } = (value ?? {}) as unknown as Partial<Table & Vector>;
  if (!data || !(schema ?? type))
    fail('TYPE', `fromArrow takes an Arrow table or vector, but was given ${show(value)}`);
  const chunks = { data: [data].flat() as Data[], type: type ?? new arrow.Struct(schema?.fields ?? []) };
  const layout = chunksOf(arrow, chunks, schema ? 'table' : 'vector');
  if (!schema || layout.kind !== 'fields') return container(layout);
  return columnsFrom((layout.names ?? []).map((name, at) => [name, container(layout.fields[at])]));
}
