/** A worksheet, read as the text table that it shows. */

import { fail, show } from '../../errors.js';
import { bufferOver } from '../../memory.js';
import { native } from '../../native.js';
import type { OpenOptions } from '../options.js';
import { TextWindow } from '../window.js';
import { openDelimited } from './delimited.js';
import type { Reader } from './reader.js';

function pickSheet(book: Buffer, { sheet, decimal, onWarning }: OpenOptions): [string, Buffer] {
  const sheets = native.sheetNames(book);
  const names = sheets.map(([name]) => name);
  if (sheet !== undefined) {
    const name =
      typeof sheet === 'number' ? names[sheet] : names.find((it) => it.toLowerCase() === sheet.toLowerCase());
    if (name === undefined)
      fail('KEY', `there is no sheet ${show(sheet)}; the sheets are ${names.map(show).join(', ')}`);
    return [name, bufferOver(native.sheetAsCsv(book, name, decimal === ','))];
  }
  const visible = sheets.filter(([, isShown]) => isShown).map(([name]) => name);
  for (const name of visible) {
    const text = bufferOver(native.sheetAsCsv(book, name, decimal === ','));
    if (text.length === 0) continue;
    if (visible.length > 1)
      onWarning?.(
        `reading the sheet ${show(name)}; the option \`sheet\` picks one of ${visible.map(show).join(', ')}`,
      );
    return [name, text];
  }
  return fail('PARSE', 'the workbook has no visible sheet that holds anything');
}

export async function openWorkbook(book: Buffer, options: OpenOptions): Promise<Reader> {
  const [sheet, text] = pickSheet(book, options);
  const asText = { ...options, encoding: 'utf-8', delimiter: ',', decimal: options.decimal ?? '.' } as const;
  const start = async (): Promise<Reader> =>
    openDelimited(await TextWindow.open([text].values(), Buffer.alloc(0), asText), 'xlsx', asText);
  let table = await start();
  return {
    ...table,
    sheet,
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
