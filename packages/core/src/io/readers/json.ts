/** JSON and NDJSON. The items of an outer array stream, as the lines of NDJSON do. */
import { fail } from '../../errors.js';
import { commonDType } from '../../layouts/convert.js';
import { decodeItem } from '../../layouts/decode.js';
import { type Fields, fields, isNested, type Layout, type Numbers, nulls } from '../../layouts/layout.js';
import { take } from '../../layouts/take.js';
import { unify } from '../../layouts/unify.js';
import { native } from '../../native.js';
import type { Format } from '../formats.js';
import { joinBatches } from '../joining.js';
import type { OpenOptions } from '../options.js';
import { receive } from '../trees.js';
import type { TextWindow } from '../window.js';
import { adviceOn, itemsAt, valueAt } from './json-path.js';
import type { Reader } from './reader.js';

/** The parser gives a mixed layout wherever there is a null or a second dtype. Most need not stay so. */
function settled(layout: Layout): Layout {
  if (isNested(layout)) return { ...layout, items: settled(layout.items) };
  if (layout.kind === 'fields') return { ...layout, fields: layout.fields.map(settled) };
  if (layout.kind !== 'mixed') return layout;
  const variants = layout.variants.map(settled);
  if (variants.length <= 1)
    return variants.length === 0 ? nulls(layout.length) : take(variants[0], layout.positions);
  const areNumbers = variants.every((it) => it.kind === 'numbers' && it.dtype !== 'bool');
  return areNumbers && commonDType(variants as Numbers[])
    ? unify(layout, 'the file')
    : { ...layout, variants };
}

/** An object of lists that are equally long, as the table that it is. */
function asColumns(object: Fields): Fields | undefined {
  const columns = object.fields.map((field) => (isNested(field) ? field.items : undefined));
  const length = columns[0]?.length;
  if (length === undefined || columns.some((column) => column?.length !== length)) return undefined;
  return fields(length, object.names, columns as Layout[]);
}

/** Whether some text starts as JSON does, and not as a header such as `[id],[name]`. */
export function looksLikeJson(start: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*([[\]{"\d-]|true|false|null|NaN|$)|-?[\d.]+\s*$)/.test(start);
}

export async function openJson(
  window: TextWindow,
  format: Format | undefined,
  options: OpenOptions,
): Promise<Reader> {
  const start = window.text.toString('latin1', 0, 1 << 20);
  const isLines = format === 'ndjson' || /^\s*\[.*\][ \t]*[\r\n]\s*\[/.test(start);
  const bracket = isLines ? undefined : /^\s*\[/.exec(start)?.[0];
  window.consume(bracket?.length ?? 0);

  async function* parse(): AsyncGenerator<Layout, undefined> {
    for (let isFirst = true; ; await window.advance()) {
      const framing = bracket ? (isFirst ? 'firstItems' : 'laterItems') : 'values';
      const [consumed, ...pieces] = receive(native.splitJson(window.text, window.place, framing));
      if (pieces.some((piece) => piece.length > 0)) yield joinBatches(pieces.map(settled), 'any');
      if (window.place.isLast) return;
      window.consume(consumed);
      isFirst &&= consumed === 0;
    }
  }

  const values = parse();
  let first = (await values.next()).value;
  let second = !bracket && !isLines && first?.length === 1 ? (await values.next()).value : undefined;
  const isDocument = !bracket && !isLines && !second && (first?.length ?? 0) <= 1;
  if (isDocument && !first) fail('PARSE', 'the file is empty');
  const { path } = options;
  let isOneValue = isDocument;
  if (path !== undefined && first) {
    first = valueAt(first, path);
    isOneValue &&= !isNested(first);
    if (!isOneValue) first = itemsAt(first, '');
    second &&= itemsAt(second, path);
  }
  const columns = isOneValue && first?.kind === 'fields' ? asColumns(first) : undefined;
  const document = isOneValue && !columns ? first : undefined;
  const head = columns ?? first ?? (isLines ? fields(0, [], []) : nulls(0));
  return {
    format: bracket || isDocument ? 'json' : 'ndjson',
    names: head.kind === 'fields' ? (head.names ?? []) : undefined,
    advice: first && adviceOn(first, path),
    spelling: { isText: false, decimal: options.decimal?.charCodeAt(0), dateOrder: options.dateOrder },
    isUniform: window.place.isLast && !second,
    isHeld: window.place.isLast,
    whole: document && (() => decodeItem(document, 0)),
    get encoding() {
      return window.encoding ?? 'utf-8';
    },
    async *batches(): AsyncGenerator<Layout> {
      yield head;
      if (second) yield second;
      for await (const batch of values) yield path === undefined ? batch : itemsAt(batch, path);
    },
    close: () => window.close(),
  };
}
