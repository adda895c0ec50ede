/** NumPy's NPY format, versions 1 to 3. The data is used where it lies, unless its bytes must change. */
import { NDArray } from '../arrays/ndarray.js';
import { wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { CONSTRUCTORS, DTYPES, type DType, lanesOf, storageOf, type TypedArray } from '../dtypes.js';
import { fail, MAX_DEPTH, show } from '../errors.js';
import { convert } from '../layouts/convert.js';
import { type Layout, type Leaves, numbers, product, shaped } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { TextBuilder } from '../layouts/text.js';
import { checkText } from '../layouts/well-formed.js';
import { allocate, bufferOver, copyOf } from '../memory.js';
import { native } from '../native.js';

const MAGIC = '\x93NUMPY';
const MILLISECONDS: Record<string, number> = {
  W: 6048e5,
  D: 864e5,
  h: 36e5,
  m: 6e4,
  s: 1e3,
  ms: 1,
  us: -1e3,
  ns: -1e6,
};
const NOT_A_TIME = -(2n ** 63n);

function codeOf(dtype: DType): string {
  return `${dtype[0]}${CONSTRUCTORS[storageOf(dtype)].BYTES_PER_ELEMENT * lanesOf(dtype)}`;
}

/** Half floats, which every float32 holds exactly. */
function widenHalves(halves: Uint16Array): Float32Array {
  const table = Float32Array.from({ length: 1 << 16 }, (_, bits) => {
    const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
    const size =
      exponent === 31
        ? fraction
          ? Number.NaN
          : Infinity
        : exponent
          ? (1 + fraction) * 2 ** (exponent - 15)
          : fraction * 2 ** -14;
    return bits >> 15 ? -size : size;
  });
  return native.takeRows(
    table,
    1,
    convert(numbers('uint16', halves), 'int32').data as Int32Array,
  ) as Float32Array;
}

function dates(ticks: BigInt64Array, unit: string): Layout {
  const scale =
    MILLISECONDS[unit] ?? fail('UNSUPPORTED', `datetime64[${unit}] cannot be read; save it in days or finer`);
  const [millis, positions] = [allocate('date', ticks.length), allocate('int32', ticks.length)];
  ticks.forEach((tick, at) => {
    positions[at] = tick === NOT_A_TIME ? -1 : at;
    if (scale < 0 && tick !== NOT_A_TIME && tick % BigInt(-scale) !== 0n)
      fail(
        'RANGE',
        `item ${at} is finer than the milliseconds that a date holds; save it as int64 or datetime64[ms]`,
      );
    millis[at] = scale < 0 ? Number(tick / BigInt(-scale)) : Number(tick) * scale;
  });
  return take(numbers('date', millis), positions);
}

function texts(units: Uint8Array | Uint32Array, width: number, count: number): Layout {
  const builder = new TextBuilder();
  for (let at = 0; at < count; at++) {
    const points = Array.from(units.subarray(at * width, (at + 1) * width));
    if (points.some((point) => point > 0x10ffff)) fail('PARSE', `item ${at} is not text`);
    builder.add(
      points
        .map((point) => String.fromCodePoint(point))
        .join('')
        .replace(/\0+$/, ''),
    );
  }
  return builder.finish();
}

function readHeader(file: Buffer): { type: string; isFortran: boolean; shape: number[]; start: number } {
  if (file.length < 12 || file.toString('latin1', 0, 6) !== MAGIC)
    fail('PARSE', 'byte 0: the file does not start as NPY does');
  if (file[6] < 1 || file[6] > 3) fail('UNSUPPORTED', `NPY version ${file[6]} cannot be read`);
  const start = file[6] === 1 ? 10 + file.readUInt16LE(8) : 12 + file.readUInt32LE(8);
  if (start > file.length)
    fail('PARSE', `byte ${file.length}: the file ends inside its header, which claims ${start} bytes`);
  const header = file.toString('latin1', 8, Math.min(start, 1 << 20)).replaceAll('"', "'");
  if (/'descr':\s*\[/.test(header))
    fail('UNSUPPORTED', 'the file holds a structured array; save each field apart, or use Parquet');
  const [type, order, lengths] = [
    /'descr':\s*'([^']*)'/,
    /'fortran_order':\s*(True|False)/,
    /'shape':\s*\(([\d\s,L]*)\)/,
  ].map(
    (pattern) =>
      pattern.exec(header)?.[1] ??
      fail('PARSE', `byte 10: the header is malformed: ${show(header.slice(2).trim())}`),
  );
  const shape = lengths.match(/\d+/g)?.map(Number) ?? [];
  if (shape.length > MAX_DEPTH || shape.some((length) => !Number.isSafeInteger(length)))
    fail('PARSE', `byte 10: no array has the shape ${show(shape)}`);
  return { type, isFortran: order === 'True', shape, start };
}

/** The shape in a file's header, or undefined if these bytes hold no header that can be read. */
export function shapeOfNpy(start: Buffer): number[] | undefined {
  try {
    return readHeader(start).shape;
  } catch {
    return undefined;
  }
}

/** Strings and dates give a Column, or a Ragged; anything else an NDArray. `file` is changed. */
export function decodeNpy(file: Buffer): unknown {
  const { type, isFortran, shape, start } = readHeader(file);
  const [, order, kind, digits, unit] = /^([<>|=]?)([a-zA-Z])(\d*)(?:\[(\w+)\])?$/.exec(type) ?? [];
  if (kind === 'O')
    fail(
      'UNSUPPORTED',
      'the file holds pickled Python objects, which are never loaded; save a numeric array',
    );
  const others: Record<string, DType> = {
    f2: 'uint16',
    c8: 'float32',
    M8: 'int64',
    m8: 'int64',
    U: 'uint32',
    S: 'uint8',
  };
  const code = kind + digits;
  const stored = DTYPES.find((dtype) => codeOf(dtype) === code) ?? others[code] ?? others[kind];
  if (!stored || !(Number(digits) > 0)) fail('UNSUPPORTED', `the dtype ${show(type)} cannot be read`);
  const [Type, count] = [CONSTRUCTORS[storageOf(stored)], product(shape)];
  const [step, size] = [Type.BYTES_PER_ELEMENT, count * Number(digits) * (kind === 'U' ? 4 : 1)];
  if (size > file.length - start)
    fail(
      'PARSE',
      `byte ${file.length}: the file ends, but the header claims ${size} bytes of data from byte ${start}, for the shape ${show(shape)}`,
    );
  let bytes = file.subarray(start, start + size);
  if (bytes.byteOffset % step !== 0) bytes = bufferOver(copyOf(bytes));
  if (order === '>' && step > 1) bytes[`swap${(8 * step) as 16 | 32 | 64}`]();
  let data: TypedArray = new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset, size / step);
  if (isFortran && shape.length > 1 && count > 0) {
    const lanes = data.length / count;
    const strides = shape.map((_, axis) => lanes * product(shape.slice(0, axis)));
    data = native.contiguous(data, 0, [...shape, lanes], [...strides, 1]);
  }
  if (kind === 'M' || kind === 'U' || kind === 'S') {
    const items =
      kind === 'M' ? dates(data as BigInt64Array, unit) : texts(data as Uint8Array, Number(digits), count);
    return shape.length === 0 ? write(items, 'scalar') : write(shaped(items, shape), 'column');
  }
  if (code === 'f2') return NDArray.over(numbers('float32', widenHalves(data as Uint16Array)), shape);
  if (code === 'c8')
    return NDArray.over(numbers('complex128', convert(numbers('float32', data), 'float64').data), shape);
  return NDArray.over(numbers(stored, stored === 'bool' ? native.truth(data) : data), shape);
}

/** The values with NumPy's code for their type. A null date is NaT. */
function storedAs(values: Leaves): [code: string, data: TypedArray] {
  if (values.kind === 'strings') {
    checkText(values);
    const [points, width] = native.paddedStrings(wire(values));
    return [`U${width}`, points];
  }
  return values.dtype === 'date'
    ? ['M8[ms]', native.datetimes(wire(values))]
    : [codeOf(values.dtype), values.data];
}

/** The header, and then the data. */
export function encodeNpy(values: Leaves, shape: readonly number[]): Uint8Array[] {
  const [code, data] = storedAs(values);
  const lengths = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${data.BYTES_PER_ELEMENT === 1 ? '|' : '<'}${code}', 'fortran_order': False, 'shape': (${lengths}), }`;
  const header = Buffer.from(
    `${`${MAGIC}\x01\0\0\0${fields}`.padEnd(64 * Math.ceil((fields.length + 11) / 64) - 1)}\n`,
    'latin1',
  );
  header.writeUInt16LE(header.length - 10, 8);
  return [header, new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
}
