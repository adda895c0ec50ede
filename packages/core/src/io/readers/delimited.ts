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

const [TAB, SPACE, COMMA, SEMICOLON] = [9, 32, 44, 59];
const USUAL_DELIMITERS: Partial<Record<Format, number>> = { csv: COMMA, tsv: TAB };

/** A text table, with the place in its first window where the rows start. */
export interface DelimitedReader extends Reader {
  readonly dataAt: number;
}

function syntaxOf(
  delimiter: string,
  { quote = '"', escape: mark, comment = '' }: OpenOptions,
): native.TextSyntax {
  const whitespace = delimiter === 'whitespace';
  const clash = [quote, mark].find((it) => it && (whitespace ? ' \t' : delimiter).includes(it));
  if (clash) fail('RANGE', `${show(clash)} parts the cells, so it cannot also quote or escape them`);
  return {
    delimiter: whitespace ? SPACE : delimiter.charCodeAt(0),
    whitespace,
    quote: quote === false ? undefined : quote.charCodeAt(0),
    // A quote that escapes itself is doubled, which is always understood.
    escape: mark === quote ? undefined : mark?.charCodeAt(0),
    comment,
  };
}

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
): Promise<[native.TextDialect, native.TextSyntax]> {
  const declared = /^(?:sep=|"sep=(?=."))([^"\r\n\x80-\xff])"?[,;\t]*[\r\n]/i.exec(
    window.text.toString('latin1', 0, 256),
  )?.[1];
  const delimiter = options.delimiter ?? declared;
  const syntax = syntaxOf(delimiter ?? (format === 'tsv' ? '\t' : ','), options);
  const hints = {
    syntax,
    knowsDelimiter: delimiter !== undefined,
    usual: format && USUAL_DELIMITERS[format],
    header: options.header ?? true,
    findTitle: options.skipRows === undefined,
    rowNames: options.rowNames,
  };
  await skipLines(window, Math.max(options.skipRows ?? 0, declared ? 1 : 0));
  for (; ; await window.advance()) {
    const { text, place } = window;
    const dialect = native.detectDialect(text, place, hints);
    if (dialect) return [dialect, { ...syntax, delimiter: dialect.delimiter }];
    // This throws if the first record is malformed, and otherwise passes over empty rows.
    const [reply] = native.splitRecords(text, place, { syntax, wanted: new Uint8Array(0), quotesAll: true });
    window.consume(receive(reply)[0]);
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
): Promise<DelimitedReader> {
  const [dialect, syntax] = await findDialect(window, format, options);
  const { delimiter, quotesAll, dataAt } = dialect;
  const hasHeader = options.header ?? true;
  const names = hasHeader ? distinctNames(dialect.first) : numberedNames(dialect.first.length);
  window.consume(dialect.firstAt);
  const headerLine = window.place.line;
  window.consume(dataAt - dialect.firstAt);
  for (const warning of dialect.warnings) options.onWarning?.(warning);
  const layout = { syntax, wanted: new Uint8Array(0), quotesAll };
  const isAligned = names.length === 1 && /\S\s+\S/.test(names[0]) && !syntax.whitespace;
  return {
    format: format ?? (delimiter === TAB ? 'tsv' : 'csv'),
    names,
    dataAt,
    advice: isAligned ? "if spaces part the columns, give the option `delimiter` as 'whitespace'" : undefined,
    spelling: {
      isText: true,
      decimal: options.decimal?.charCodeAt(0),
      samples: new Map(names.map((name, at) => [name, dialect.columns[at]])),
      semicolons: delimiter === SEMICOLON,
      dateOrder: options.dateOrder,
    },
    isUniform: true,
    delimiter: syntax.whitespace ? 'whitespace' : String.fromCharCode(delimiter),
    headerLine: hasHeader ? headerLine : undefined,
    get encoding() {
      return window.encoding ?? 'utf-8';
    },
    async *batches(wanted): AsyncGenerator<Layout> {
      layout.wanted = Uint8Array.from(names, (name) => Number(wanted?.has(name) ?? true));
      const picked = names.filter((_, at) => layout.wanted[at]);
      for (let isFirst = true, hasWarned = false; ; await window.advance()) {
        const [reply, warning] = native.splitRecords(window.text, window.place, layout);
        const [consumed, table] = receive(reply);
        if (warning && !hasWarned) options.onWarning?.(warning);
        hasWarned ||= warning !== null;
        if (table.length > 0 || (isFirst && window.place.isLast)) {
          isFirst = false;
          yield fields(table.length, picked, (table as Fields).fields);
        }
        if (window.place.isLast) return warnOfTotals(window, options);
        window.consume(consumed);
      }
    },
    locate: (row) => `line ${native.lineOfRecord(window.text, window.place, layout, row)}`,
    close: () => window.close(),
  };
}
