/** CSV, TSV, JSON and NDJSON. */

import { readPlain } from '../../arrays/plain.js';
import { fail, show } from '../../errors.js';
import { decodeItem } from '../../layouts/decode.js';
import { type Fields, isNested, type Layout, type Strings, startOf } from '../../layouts/layout.js';
import { slice } from '../../layouts/slice.js';
import { native } from '../../native.js';
import type { WriteOptions } from '../options.js';
import { checkText, send } from '../trees.js';
import { tabulate } from './tabulate.js';

/** Values turned into text at a time, so that the text of a large array is never held whole. */
const PART_VALUES = 1 << 19;

/** Roughly how many values an array holds. */
export function valuesIn(layout: Layout): number {
  if (layout.kind === 'fields')
    return layout.fields.reduce((sum, field) => sum + valuesIn(field), layout.length);
  if (layout.kind === 'strings')
    return layout.length + (layout.offsets[layout.length] - layout.offsets[0]) / 16;
  if (!isNested(layout)) return layout.length;
  const share = (startOf(layout, layout.length) - startOf(layout, 0)) / Math.max(1, layout.items.length);
  return layout.length + share * valuesIn(layout.items);
}

/** Some items at a time. */
export function* parts<L extends Layout>(layout: L): Generator<L> {
  const step = Math.ceil((layout.length * PART_VALUES) / Math.max(1, valuesIn(layout)));
  for (let at = 0; at < layout.length; at += step)
    yield slice(layout, at, Math.min(at + step, layout.length));
}

/** `warns` says whether the file is one that a spreadsheet opens. */
export async function* encodeDelimited(
  batches: AsyncIterable<Layout>,
  usual: string,
  warns: boolean,
  options: WriteOptions,
): AsyncGenerator<Uint8Array> {
  const { delimiter = usual, decimal = '.', header = true, spreadsheet = false } = options;
  if (delimiter === 'whitespace')
    fail('RANGE', "the delimiter 'whitespace' is only for reading; give a space or a tab instead");
  const style = {
    delimiter: delimiter.charCodeAt(0),
    decimal: decimal.charCodeAt(0),
    guard: spreadsheet,
    startsFile: !header,
  };
  let isQuiet = spreadsheet || !warns;
  const checked = ({ bytes, formula }: native.WrittenText, table: Fields | undefined): Uint8Array => {
    if (formula && !isQuiet) {
      isQuiet = true;
      const [row, column] = formula;
      const name = show(names?.[column]);
      const cell = table
        ? `${show(decodeItem(table.fields[column], row))}, in the column ${name},`
        : `the name ${name}`;
      options.onWarning?.(
        `a spreadsheet would run ${cell} as a formula; the option \`spreadsheet\` guards such cells`,
      );
    }
    return bytes;
  };
  let names: readonly string[] | undefined;
  for await (const batch of batches) {
    const table = tabulate(batch);
    if (!names) {
      names = table.names ?? [];
      // Without the mark, zeros in the first line would be taken for UTF-16.
      const isMarked = spreadsheet || (header && names.some((name) => name.includes('\0')));
      if (isMarked && !options.encoding?.includes('16')) yield Buffer.from('\ufeff');
      if (header && names.length > 0) {
        checkText(readPlain([...names], 'the names') as Strings);
        yield checked(native.formatHeader([...names], style), undefined);
      }
    }
    if (table.fields.length !== names.length)
      fail('SHAPE', `a batch has ${table.fields.length} columns, but the first had ${names.length}`);
    for (const part of names.length > 0 ? parts(table) : []) {
      yield checked(native.formatRecords(...send(part), style), part);
      style.startsFile = false;
    }
  }
}

export async function* encodeLines(batches: AsyncIterable<Layout>): AsyncGenerator<Uint8Array> {
  for await (const batch of batches)
    for (const part of parts(batch)) yield native.formatJson(...send(part), '', '\n');
}

/** One array. Each record has a line of its own. */
export async function* encodeArray(batches: AsyncIterable<Layout>): AsyncGenerator<Uint8Array> {
  let gap: string | undefined;
  for await (const batch of batches) {
    for (const part of parts(batch)) {
      const isFirst = gap === undefined;
      gap ??= part.kind === 'fields' ? '\n' : '';
      const bytes = native.formatJson(...send(part), `,${gap}`, '');
      if (isFirst) bytes[0] = '['.charCodeAt(0);
      yield bytes;
    }
  }
  yield Buffer.from(gap === undefined ? '[]\n' : `${gap}]\n`);
}

/** Chunks of UTF-8, each of whole characters, as UTF-16 with its byte-order mark. */
export async function* asUtf16(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield Buffer.from('\ufeff', 'utf16le');
  for await (const chunk of chunks) yield Buffer.from(Buffer.from(chunk).toString(), 'utf16le');
}
