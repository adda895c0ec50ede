/** A worksheet, read as the text table that it shows. */

import { fail, show } from '../../errors.js';
import { bufferOver } from '../../memory.js';
import { native } from '../../native.js';
import type { OpenOptions } from '../options.js';
import { TextWindow } from '../window.js';
import { type DelimitedReader, openDelimited } from './delimited.js';
import type { Reader } from './reader.js';

function pickSheet(book: Buffer, { sheet, decimal, onWarning }: OpenOptions): [string, native.SheetText] {
  const tabs = native.workbookTabs(book);
  if (sheet !== undefined) {
    const tab =
      typeof sheet === 'number'
        ? tabs[sheet]
        : tabs.find((it) => it.name.toLowerCase() === sheet.toLowerCase());
    const listed = tabs.map(({ name }) => show(name)).join(', ');
    if (tab === undefined) fail('KEY', `there is no sheet ${show(sheet)}; the sheets are ${listed}`);
    if (!tab.isWorksheet)
      fail(
        'UNSUPPORTED',
        `the sheet ${show(tab.name)} is a chart or the like, and has no cells; the sheets are ${listed}`,
      );
    return [tab.name, native.sheetAsCsv(book, tab.name, decimal === ',')];
  }
  const visible = tabs.filter((tab) => tab.isShown && tab.isWorksheet).map(({ name }) => name);
  for (const name of visible) {
    const content = native.sheetAsCsv(book, name, decimal === ',');
    if (content.text.length === 0) continue;
    if (visible.length > 1)
      onWarning?.(
        `reading the sheet ${show(name)}; the option \`sheet\` picks one of ${visible.map(show).join(', ')}`,
      );
    return [name, content];
  }
  return fail('PARSE', 'the workbook has no visible sheet that holds anything');
}

export async function openWorkbook(book: Buffer, options: OpenOptions): Promise<Reader> {
  const [sheet, content] = pickSheet(book, options);
  const text = bufferOver(content.text);
  const asText = {
    ...options,
    ...{ encoding: 'utf-8', delimiter: ',', quote: undefined, escape: undefined },
    decimal: options.decimal ?? '.',
  };
  const start = async (): Promise<DelimitedReader> =>
    openDelimited(await TextWindow.open([text].values(), Buffer.alloc(0), asText), 'xlsx', asText);
  let table = await start();
  let dataAt = 0;
  for (let line = 0; line < (options.skipRows ?? 0); line++) dataAt = text.indexOf('\n', dataAt) + 1;
  dataAt += table.dataAt;
  for (const [at, warning] of content.losses) if (at >= dataAt) options.onWarning?.(warning);
  // A user who gives the decimal mark says that text cells hold numbers.
  const texts = options.decimal ? [] : table.names?.filter((_, at) => content.lastTexts[at] >= dataAt);
  return {
    ...table,
    sheet,
    advice: undefined,
    spelling: { ...table.spelling, texts: new Set(texts) },
    encoding: undefined,
    delimiter: undefined,
    isHeld: true,
    async *batches(wanted) {
      table = await start();
      yield* table.batches(wanted);
    },
    locate: (row) => (table.locate?.(row) ?? '').replace('line', 'row'),
  };
}
