/** CSV, TSV and their relatives. Every cell is read as text. */
import { fail, show } from '../../errors.js';
import { type Fields, fields, type Layout } from '../../layouts/layout.js';
import { native } from '../../native.js';
import type { Format } from '../formats.js';
import { distinctNames, numberedNames } from '../names.js';
import type { OpenOptions } from '../options.js';
import { receive } from '../trees.js';
import type { TextWindow } from '../window.js';
import type { Reader } from './reader.js';

const [TAB, COMMA, SEMICOLON] = [9, 44, 59];

async function skipLines(window: TextWindow, upTo: number): Promise<void> {
  while (window.place.line <= upTo) {
    const end = window.text.indexOf(window.place.newline);
    if (end >= 0) window.consume(end + 1);
    else if (!window.place.isLast) await window.advance();
    else
      fail(
        'PARSE',
        `the file ends on line ${window.place.line}, within the ${upTo} that the option \`skipRows\` skips`,
      );
  }
}

async function findDialect(
  window: TextWindow,
  format: Format | undefined,
  options: OpenOptions,
): Promise<native.TextDialect> {
  const declared = /^"?sep=([^"\r\n\x80-\xff])"?[,;\t]*[\r\n]/i.exec(
    window.text.toString('latin1', 0, 256),
  )?.[1];
  const delimiter = (options.delimiter ?? declared)?.charCodeAt(0);
  const usual = format === 'tsv' ? TAB : COMMA;
  await skipLines(window, Math.max(options.skipRows ?? 0, declared ? 1 : 0));
  for (; ; await window.advance()) {
    const { text, place } = window;
    const dialect = native.detectDialect(
      text,
      place,
      delimiter,
      usual,
      options.header ?? true,
      options.skipRows === undefined,
    );
    if (dialect) return dialect;
    // This throws if the first record is malformed, and otherwise passes over empty rows.
    window.consume(receive(native.splitRecords(text, place, delimiter ?? usual, new Uint8Array(0), true))[0]);
    if (place.isLast) fail('PARSE', 'the file is empty');
  }
}

/** A spreadsheet's last row often adds up the others, and would be counted with them. */
function warnOfTotals({ text }: TextWindow, { onWarning }: OpenOptions): void {
  const end = text.toString('utf8', Math.max(0, text.length - 4096));
  const label = /[\r\n][,;\t|"]*((?:grand )?totals?|sum|summe|gesamt):?"?[,;\t|].*[\s,;|"]*$/i.exec(end)?.[1];
  if (label) onWarning?.(`the last row starts with ${show(label)}, and is read as data like any other`);
}

export async function openDelimited(
  window: TextWindow,
  format: Format | undefined,
  options: OpenOptions,
): Promise<Reader> {
  const dialect = await findDialect(window, format, options);
  const { delimiter, quotesAll } = dialect;
  const hasHeader = options.header ?? true;
  const names = hasHeader ? distinctNames(dialect.first) : numberedNames(dialect.first.length);
  window.consume(dialect.firstAt);
  const headerLine = window.place.line;
  window.consume(dialect.dataAt - dialect.firstAt);
  if (dialect.skipped > 0)
    options.onWarning?.(
      `the table is taken to start on line ${headerLine}, below a title; the option \`skipRows\` sets that`,
    );
  if (hasHeader && dialect.firstIsNumeric)
    options.onWarning?.(
      `the names of the columns are numbers (${show(names[0])}); if they are data, turn off the option \`header\``,
    );
  let mask = new Uint8Array(0);
  return {
    format: format ?? (delimiter === TAB ? 'tsv' : 'csv'),
    names,
    spelling: {
      isText: true,
      decimal: options.decimal?.charCodeAt(0) ?? dialect.decimal,
      semicolons: delimiter === SEMICOLON,
      dateOrder: options.dateOrder,
    },
    isUniform: true,
    delimiter: String.fromCharCode(delimiter),
    headerLine: hasHeader ? headerLine : undefined,
    get encoding() {
      return window.encoding ?? 'utf-8';
    },
    async *batches(wanted): AsyncGenerator<Layout> {
      mask = Uint8Array.from(names, (name) => Number(wanted?.has(name) ?? true));
      const picked = names.filter((_, at) => mask[at]);
      for (let isFirst = true; ; await window.advance()) {
        const [consumed, table] = receive(
          native.splitRecords(window.text, window.place, delimiter, mask, quotesAll),
        );
        if (table.length > 0 || (isFirst && window.place.isLast)) {
          isFirst = false;
          yield fields(table.length, picked, (table as Fields).fields);
        }
        if (window.place.isLast) return warnOfTotals(window, options);
        window.consume(consumed);
      }
    },
    locate: (row) =>
      `line ${native.lineOfRecord(window.text, window.place, delimiter, mask, quotesAll, row)}`,
    close: () => window.close(),
  };
}
