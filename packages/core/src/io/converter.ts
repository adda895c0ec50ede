/** Gives the columns of one file the types that are asked for, and remembers how the file spells values. */

import { wire } from '../arrays/wire.js';
import { type FixedDType, isInteger } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { convert, firstMisfit } from '../layouts/convert.js';
import { decodeItem } from '../layouts/decode.js';
import {
  isNested,
  type Layout,
  lists,
  type Numbers,
  nullCount,
  nulls,
  type Strings,
  startOf,
} from '../layouts/layout.js';
import { slice, trimmed } from '../layouts/slice.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import type { ColumnType } from './column-types.js';
import { DecimalMarks, POINT } from './decimal-marks.js';
import { receive, send } from './trees.js';

/** How a file spells its values, as far as that is known. */
export interface Spelling {
  /** Whether every cell is text, whose type is yet to be found. */
  readonly isText: boolean;
  /** The decimal mark of every column, if it was given. */
  readonly decimal?: number;
  /** The facts of each column's first cells. */
  readonly samples?: ReadonlyMap<string, number>;
  /** The columns that the file itself says are text. */
  readonly texts?: ReadonlySet<string>;
  readonly semicolons?: boolean;
  readonly dateOrder?: 'dmy' | 'mdy';
}

/** The column that is being converted. */
export interface Subject {
  readonly name: string;
  /** Where a row is in the file, such as `line 7`. */
  readonly locate: (row: number) => string;
  /** Whether the type came from earlier batches, and not from the user. */
  readonly inferred?: boolean;
}

/** What the cells of a column show. */
export type Survey = native.CellSurvey;

/** A column with more spellings of text than this is not one of numbers with a few odd cells. */
const MOST_ODD = 3;

export const NO_CELLS: Survey = { facts: 0, numbers: 0, odd: [] };

/** What two batches of a column show together. */
export function joinSurveys(a: Survey, b: Survey): Survey {
  const odd = [...new Set([...a.odd, ...b.odd])].slice(0, MOST_ODD + 1);
  return { facts: a.facts | b.facts, numbers: a.numbers + b.numbers, odd };
}

/** Any values as the text of their cells. */
export function asText(layout: Layout): Strings {
  return layout.kind === 'strings' ? layout : (receive(native.formatCells(...send(layout)))[1] as Strings);
}

function refuse(cells: Layout, row: number, subject: Subject, problem: string): never {
  return fail(
    'PARSE',
    `${subject.locate(row)}, column ${show(subject.name)}: ${show(decodeItem(cells, row))} ${problem}`,
  );
}

/** Whether a cell may stand for a missing value, as `.`, `-` and `n.a.` do. */
function mayBeMark(cell: unknown): boolean {
  return typeof cell === 'string' && /^\D{1,16}$/.test(cell);
}

function misfit(cells: Layout, row: number, subject: Subject, type: string): never {
  const wanted =
    { number: 'a number', date: 'a date, to the millisecond', bool: 'true or false' }[type] ??
    `of type ${type}`;
  const advice = [
    subject.inferred ? ", as the first batch was; set the column's type with the option `types`" : '',
    mayBeMark(decodeItem(cells, row))
      ? '; if it marks a missing value, list it in the option `nullValues`'
      : '',
  ];
  return refuse(cells, row, subject, `is not ${wanted}${advice.join('')}`);
}

export class Converter {
  readonly decimals: DecimalMarks;
  readonly #dayFirst = new Map<string, boolean>();

  /** `ownMarks` says that the user has named the marks for null, so that `NA` and its kin are text. */
  constructor(
    private readonly spelling: Spelling,
    private readonly ownMarks = false,
    private readonly warn: (message: string) => void = () => {},
  ) {
    this.decimals = new DecimalMarks(spelling, ownMarks, warn);
  }

  /** What some cells show of their type. */
  survey(cells: Layout, thorough = false): Survey {
    return native.surveyCells(wire(cells), thorough, this.ownMarks);
  }

  /** The type that a text column has. One whose decimal mark is in doubt is `number`, and fails when it is read. */
  infer(name: string, { facts, numbers, odd }: Survey): ColumnType | 'null' {
    if (this.spelling.texts?.has(name)) return 'string';
    const verdict = this.decimals.judge(name, facts);
    if (verdict.kind !== 'string') {
      this.decimals.settle(name, verdict, true);
      return verdict.ambiguous ? 'number' : verdict.kind;
    }
    if (odd.length > 0 && odd.length <= MOST_ODD && odd.every(mayBeMark) && numbers >= 2 * odd.length) {
      const [cells, which] = [odd.map(show).join(' and '), odd.length > 1 ? 'those mark' : 'that marks'];
      this.warn(
        `the column ${show(name)} is taken as text, since it holds ${cells} among its numbers; if ${which} a missing value, give the option \`nullValues\``,
      );
    }
    return 'string';
  }

  convert(layout: Layout, type: ColumnType, subject: Subject): Layout {
    if (type === 'any' || type.startsWith('record')) return layout;
    if (type === 'string') return asText(layout);
    if (type === 'auto') {
      if (!this.spelling.isText || layout.kind !== 'strings') return layout;
      const found = this.infer(subject.name, this.survey(layout));
      return this.convert(layout, found === 'null' ? 'float64' : found, subject);
    }
    if (type === 'canonical') {
      const cells = asText(layout);
      const decimal = layout.kind === 'strings' ? this.#shownDecimal(cells, subject.name) : POINT;
      return receive(native.canonicalCells(wire(cells), { decimal, ownMarks: this.ownMarks }))[1];
    }
    if (type.endsWith('[]')) return this.#lists(layout, type.slice(0, -2) as ColumnType, subject);
    const dtype = type as FixedDType | 'number';
    if (layout.kind === 'numbers' && (dtype === 'number' || dtype === layout.dtype)) return layout;
    if (isNested(layout) && dtype === 'number') return this.#lists(layout, dtype, subject);
    if (layout.kind === 'numbers' && dtype !== 'number') {
      const rounds = dtype.startsWith('float') && !subject.inferred;
      const row = rounds ? -1 : firstMisfit(layout, dtype);
      const isUnlike = subject.inferred && [dtype, layout.dtype].some((it) => it === 'bool' || it === 'date');
      if (isUnlike && nullCount(layout) < layout.length) this.#refuseFirst(layout, subject, dtype);
      return row < 0 ? convert(layout, dtype) : misfit(layout, row, subject, dtype);
    }
    if (subject.inferred && !this.spelling.isText) this.#refuseFirst(layout, subject, dtype);
    const cells = asText(layout);
    if (dtype !== 'date' && dtype !== 'bool') return this.#numbers(cells, dtype, subject);
    const values = dtype === 'date' ? this.#dates(cells, subject) : this.#attempt(cells, dtype, {});
    return typeof values === 'number' ? misfit(cells, values, subject, dtype) : values;
  }

  /** Refuses the first value that is of another kind than `type`, if there is one. */
  #refuseFirst(layout: Layout, subject: Subject, type: string): void {
    const kind =
      type === 'bool' ? 'boolean' : type === 'date' ? 'object' : type.endsWith('[]') ? 'list' : 'number';
    for (let row = 0; row < layout.length; row++) {
      const value = decodeItem(layout, row);
      const own = Array.isArray(value) ? 'list' : typeof value === 'bigint' ? 'number' : typeof value;
      if (value !== null && own !== kind) misfit(layout, row, subject, type);
    }
  }

  #lists(given: Layout, itemType: ColumnType, subject: Subject): Layout {
    const layout = trimmed(given);
    if (!isNested(layout)) {
      this.#refuseFirst(layout, subject, `${itemType}[]`);
      const none = this.convert(nulls(0), itemType, subject);
      return lists(allocate('int32', layout.length + 1), none, nulls(layout.length).validity);
    }
    const locate = (item: number): string => {
      let row = 0;
      while (startOf(layout, row + 1) <= item) row++;
      return subject.locate(row);
    };
    return { ...layout, items: this.convert(layout.items, itemType, { ...subject, locate }) };
  }

  /** The values of some cells, or the row of the first that has none. */
  #attempt(cells: Strings, dtype: string, rules: native.CellRules): Numbers | number {
    const [row, values] = receive(
      native.parseCells(wire(cells), dtype, { ...rules, ownMarks: this.ownMarks }),
    );
    return row < 0 ? (values as Numbers) : row;
  }

  #judge(cells: Strings, name: string): native.CellVerdict {
    return this.decimals.judge(name, this.survey(cells, true).facts);
  }

  #shownDecimal(cells: Strings, name: string): number | undefined {
    if (this.decimals.known(name) === undefined) this.decimals.settle(name, this.#judge(cells, name), false);
    return this.decimals.known(name);
  }

  #numbers(cells: Strings, dtype: FixedDType | 'number', subject: Subject): Numbers {
    const { name, inferred } = subject;
    const isFree = dtype === 'number';
    const rules = { padded: !inferred, rounded: !inferred && !isFree, big: !isFree };
    const stored = isFree || !isInteger(dtype) ? 'float64' : dtype === 'uint64' ? dtype : 'int64';
    let values = this.#attempt(cells, stored, { ...rules, decimal: this.decimals.known(name) });
    if (typeof values === 'number') {
      const decimal = this.#shownDecimal(cells, name);
      values = this.#attempt(cells, isFree && this.#judge(cells, name).wide ? 'int64' : stored, {
        ...rules,
        big: true,
        decimal,
      });
    }
    if (typeof values === 'number') return this.#explain(cells, values, subject, dtype);
    const row = isFree || !isInteger(dtype) ? -1 : firstMisfit(values, dtype);
    return row >= 0 ? misfit(cells, row, subject, dtype) : isFree ? values : convert(values, dtype);
  }

  #explain(cells: Strings, row: number, subject: Subject, type: string): never {
    const cell = slice(cells, row, row + 1);
    const { ambiguous, hasNumbers } = this.#judge(cell, subject.name);
    if (ambiguous) {
      const doubt =
        'could have a decimal mark or a mark between thousands; give the decimal mark with the option `decimal`';
      refuse(cells, row, subject, doubt);
    }
    const rules = { padded: true, rounded: true, big: true, decimal: this.decimals.known(subject.name) };
    if (hasNumbers && typeof this.#attempt(cell, 'float64', rules) === 'number') {
      const mark = String.fromCharCode(rules.decimal ?? POINT);
      refuse(
        cells,
        row,
        subject,
        `is not a number with the decimal mark '${mark}'; the option \`decimal\` sets it`,
      );
    }
    if (hasNumbers && type === 'number' && !subject.inferred)
      refuse(
        cells,
        row,
        subject,
        'has more digits than float64 holds; to allow rounding, ask for float64 with the option `types`',
      );
    return misfit(cells, row, subject, type);
  }

  #dates(cells: Strings, subject: Subject): Numbers | number {
    const { dateOrder } = this.spelling;
    const known = dateOrder ? dateOrder === 'dmy' : this.#dayFirst.get(subject.name);
    const sure = this.#attempt(cells, 'date', { dayFirst: known });
    if (typeof sure !== 'number' || known !== undefined) return sure;
    const [day, month] = [true, false].map((dayFirst) => this.#attempt(cells, 'date', { dayFirst }));
    if (typeof day === 'number' && typeof month === 'number') return Math.max(day, month);
    if (typeof day === 'number' || typeof month === 'number') {
      this.#dayFirst.set(subject.name, typeof month === 'number');
      return typeof day === 'number' ? month : day;
    }
    const row = native.firstChange(day.data, month.data, day.validity);
    const doubt = 'could be day first or month first; say which with the option `dateOrder`';
    return row < 0 ? day : refuse(cells, row, subject, doubt);
  }
}
