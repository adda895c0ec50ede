/** Tables for people to read. */
import { Column, toArray } from '@deckle/core';
import type { Columns } from '@deckle/core/io';
import { escapeControls } from './escape.js';

type Values = Columns[string];

/** Columns in an order. An object cannot keep one, since it puts names such as `2024` first. */
export interface Table {
  readonly names: readonly string[];
  readonly columns: readonly Values[];
}

/** One long cell does not push the rest of every row out of sight. */
const WIDEST = 48;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

/** The columns of a terminal that some text takes. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text].reduce(
    (sum, it) => sum + (/[\p{Mn}\p{Me}\p{Cf}]/u.test(it) ? 0 : WIDE.test(it) ? 2 : 1),
    0,
  );
}

function textOf(value: unknown): string {
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? '' : value.toISOString().replace('T00:00:00.000Z', '');
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  return JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}n` : item)).replace(
    /"(-?\d+)n"/g,
    '$1',
  );
}

function cellsOf(column: Values): string[] {
  const isSingle = column instanceof Column && column.dtype === 'float32';
  const shown = (value: unknown): unknown =>
    isSingle && value !== null ? Number((value as number).toPrecision(7)) : value;
  return (toArray(column) as unknown[]).map((value) => escapeControls(textOf(shown(value))));
}

/** Gives the lines of a table, a part at a time. The first part sets the widths, which later ones may only widen. */
export class AlignedTable {
  #widths: number[] | undefined;
  #toRight: boolean[] = [];

  lines({ names, columns }: Table): string {
    const length = columns[0]?.length ?? 0;
    const cells = columns.map(cellsOf);
    const heads = names.map(escapeControls);
    const isFirst = this.#widths === undefined;
    const least = this.#widths ?? heads.map(widthOf);
    const widths = cells.map((texts, at) =>
      texts.reduce((most, it) => Math.max(most, Math.min(WIDEST, widthOf(it))), least[at]),
    );
    this.#widths = widths;
    if (isFirst)
      this.#toRight = cells.map((texts) =>
        texts.every((it) => /^([-+]?[\d.,]+(e[-+]?\d+)?|NaN?|NA|-?Infinity|)$/.test(it)),
      );
    const padded = (text: string, at: number): string => {
      const gap = ' '.repeat(Math.max(0, widths[at] - widthOf(text)));
      return this.#toRight[at] ? gap + text : text + gap;
    };
    const rows = Array.from({ length }, (_, row) => cells.map((texts) => texts[row]));
    if (isFirst)
      rows.unshift(
        heads,
        widths.map((width) => '─'.repeat(width)),
      );
    return rows.map((row) => `${row.map(padded).join('  ').trimEnd()}\n`).join('');
  }
}
