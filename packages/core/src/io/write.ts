import { read } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { fields, innermost, type Layout, type Numbers, nulls, rows, shapeOf } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { asComplex, regular } from '../layouts/unify.js';
import { native } from '../native.js';
import { isRecord } from '../options.js';
import { Converter } from './converter.js';
import { encodeColumnar } from './encoders/columnar.js';
import { arraysOfBatches, arraysOfObject, encodeNpz } from './encoders/npz.js';
import { asUtf16, encodeArray, encodeDelimited, encodeLines } from './encoders/text.js';
import { compressionOf, FORMATS, type Format, formatOf } from './formats.js';
import { fieldsOf } from './joining.js';
import { select } from './names.js';
import { encodeNpy } from './npy.js';
import { checkOptions, isAsyncIterable, pathOf, WRITE, type WriteOptions } from './options.js';
import { encodePng } from './png.js';
import { toFile, toStream } from './sink.js';
import { compressed } from './streams.js';

/** The batches of some data. Each table has the columns of the first, or those that the options pick. */
async function* layoutsOf(
  given: AsyncIterable<unknown> | Layout,
  options: WriteOptions,
  counted: { rows: number },
): AsyncGenerator<Layout> {
  const converter = new Converter({ isText: true });
  let types: ReturnType<typeof select> | undefined;
  const arranged = (batch: Layout): Layout => {
    const columns =
      batch.kind === 'fields' || (batch.length === 0 && (types || options.columns))
        ? fieldsOf(batch)
        : undefined;
    if (!columns)
      return types || options.columns ? fail('TYPE', 'data must be a table, but is an array') : batch;
    const names = [...columns.keys()];
    types ??= select(batch.length === 0 && names.length === 0 ? (options.columns ?? []) : names, options);
    const stranger = options.columns ? undefined : names.find((name) => !types?.has(name));
    if (stranger !== undefined)
      fail('KEY', `a batch has the column ${show(stranger)}, which the first did not`);
    const locate = (row: number): string => `row ${counted.rows + row + 1}`;
    const column = (name: string): Layout => columns.get(name) ?? nulls(batch.length);
    const members = [...types].map(([name, type]) =>
      type ? converter.convert(column(name), type, { name, locate }) : column(name),
    );
    return fields(batch.length, [...types.keys()], members, batch.validity);
  };
  let isEmpty = true;
  for await (const batch of isAsyncIterable(given) ? given : [undefined]) {
    options.signal?.throwIfAborted();
    const layout = isAsyncIterable(given) ? read(batch, 'a batch').layout : given;
    isEmpty = false;
    yield arranged(layout);
    counted.rows += layout.length;
  }
  if (isEmpty) yield arranged(fields(0, [], []));
}

/** A table of numbers as a matrix with a row for each of its rows. */
function asMatrix(layout: Layout): Layout {
  if (layout.kind !== 'fields' || layout.fields.length === 0) return layout;
  const { length, names } = layout;
  const columns = layout.fields.map((field, at) => regular(field, `the column ${show(names?.[at])}`));
  const order = native.contiguous(
    sequence(length * columns.length),
    0,
    [length, columns.length],
    [1, length],
  );
  return asComplex(layout) ?? rows(length, columns.length, take(concatenate(columns), order as Int32Array));
}

async function* encodeWhole(
  batches: AsyncIterable<Layout>,
  format: 'npy' | 'png',
  isScalar: boolean,
): AsyncGenerator<Uint8Array> {
  const parts = [];
  for await (const batch of batches) parts.push(asMatrix(batch));
  const array = regular(parts.length === 1 ? parts[0] : concatenate(parts), 'data');
  const [values, shape] = [innermost(array) as Numbers, isScalar ? [] : shapeOf(array)];
  yield* format === 'npy' ? encodeNpy(values, shape) : [encodePng(values, shape)];
}

function encode(
  batches: AsyncIterable<Layout>,
  format: Format,
  isScalar: boolean,
  path: string | undefined,
  options: WriteOptions,
): AsyncIterable<Uint8Array> {
  if (format === 'xlsx')
    fail('UNSUPPORTED', 'xlsx is only read; write CSV with the option `spreadsheet` instead');
  if (format === 'npy' || format === 'png') return encodeWhole(batches, format, isScalar);
  if (format === 'npz') return encodeNpz(arraysOfBatches(batches, isScalar));
  if (format === 'parquet' || format === 'arrow')
    return encodeColumnar(batches, format === 'parquet', options.compression);
  const encoding = native.encodingName(options.encoding ?? 'utf-8');
  if (encoding !== 'utf-8' && encoding !== 'utf-16le')
    fail(
      'UNSUPPORTED',
      `text is written in 'utf-8' or 'utf-16le', but encoding is ${show(options.encoding)}`,
    );
  const text = format.endsWith('json')
    ? (format === 'json' && !isScalar ? encodeArray : encodeLines)(batches)
    : encodeDelimited(batches, format === 'csv' ? ',' : '\t', path !== undefined, options);
  return encoding === 'utf-8' ? text : asUtf16(text);
}

/** The bytes of some data. What is wrong with its form or with the options is thrown at once. */
function encodeData(
  data: unknown,
  format: Format,
  path: string | undefined,
  options: WriteOptions,
  counted: { rows: number },
): AsyncIterable<Uint8Array> {
  if (isAsyncIterable(data)) return encode(layoutsOf(data, options, counted), format, false, path, options);
  if (format === 'npz' && isRecord(data)) {
    const arrays = arraysOfObject(data, options);
    counted.rows = arrays.reduce((most, { layout }) => Math.max(most, layout.length), 0);
    return encodeNpz(arrays);
  }
  const { layout, form } = read(data, 'data');
  return encode(layoutsOf(layout, options, counted), format, form === 'scalar', path, options);
}

/**
 * Writes a table, an array, or an async iterable of batches of either. A file is written under a temporary
 * name and then renamed, so a failure leaves the old one; `.gz` or `.zst` compresses it. A stream is left
 * open. NPZ takes an object of arrays, which may have any shapes.
 * @example await write('totals.parquet', { city: ['Oslo', 'Lima'], total: [3, 4] });
 */
export async function write(
  file: string | URL | NodeJS.WritableStream,
  data: unknown,
  options?: WriteOptions,
): Promise<void> {
  const given = checkOptions(options, WRITE);
  const path = pathOf(file);
  if (path === undefined && typeof (file as NodeJS.WritableStream | null)?.write !== 'function')
    fail('TYPE', `the file must be a path or a writable stream, but is ${show(file)}`);
  const format = given.format ?? formatOf(path ?? '');
  if (!format)
    fail(
      'UNSUPPORTED',
      `${path ?? 'a stream'} has no known extension; give one of ${FORMATS.filter((it) => it !== 'xlsx').join(', ')} as the option \`format\``,
    );
  if (given.compression !== undefined && format !== 'parquet')
    fail(
      'UNSUPPORTED',
      `the option \`compression\` is for Parquet, but the format is ${format}; a name that ends in .gz or .zst compresses any file`,
    );
  given.signal?.throwIfAborted();
  const progress = { bytes: 0, totalBytes: undefined, rows: 0 };
  const encoded = encodeData(data, format, path, given, progress);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of compressed(encoded, compressionOf(path ?? ''))) {
      given.signal?.throwIfAborted();
      if (chunk.length > 0) yield chunk;
      progress.bytes += chunk.length;
      given.onProgress?.({ ...progress });
    }
    given.onProgress?.({ ...progress });
  }
  await (path === undefined
    ? toStream(file as NodeJS.WritableStream, chunks(), given.signal)
    : toFile(path, chunks(), given.signal));
}
