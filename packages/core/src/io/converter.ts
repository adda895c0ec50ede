/** Gives the columns of one file the types that are asked for, and remembers how the file spells values. */
import { type FixedDType, isInteger } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { wire } from '../forms/wire.js';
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
import { receive, send } from './trees.js';

/** How a file spells its values, as far as that is known. */
export interface Spelling {
  /** Whether every cell is text, whose type is yet to be found. */
  readonly isText: boolean;
  readonly decimal?: number;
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

const POINT = 46;

/** Any values as the text of their cells. */
export function asText(layout: Layout): Strings {
  return layout.kind === 'strings' ? layout : (receive(native.formatCells(...send(layout)))[1] as Strings);
}

/** The values of some cells, or the row of the first that has none. */
function attempt(cells: Strings, dtype: string, rules: native.CellRules): Numbers | number {
  const [misfit, values] = receive(native.parseCells(wire(cells), dtype, rules));
  return misfit < 0 ? (values as Numbers) : misfit;
}

function refuse(cells: Layout, row: number, subject: Subject, problem: string): never {
  return fail(
    'PARSE',
    `${subject.locate(row)}, column ${show(subject.name)}: ${show(decodeItem(cells, row))} ${problem}`,
  );
}

function misfit(cells: Layout, row: number, subject: Subject, type: string): never {
  const wanted =
    { number: 'a number', date: 'a date, to the millisecond', bool: 'true or false' }[type] ??
    `of type ${type}`;
  const advice = subject.inferred
    ? ", as the first batch was; set the column's type with the option `types`"
    : '';
  return refuse(cells, row, subject, `is not ${wanted}${advice}`);
}

export class Converter {
  readonly #decimals = new Map<string, number>();
  readonly #dayFirst = new Map<string, boolean>();

  constructor(private readonly spelling: Spelling) {}

  /** What some cells show of their type. The facts of several batches join by `|`. */
  survey(cells: Layout, thorough = false): number {
    return native.surveyCells(wire(cells), thorough);
  }

  /** The type that a text column has. One whose decimal mark is in doubt is `number`, and fails when it is read. */
  infer(name: string, facts: number): ColumnType | 'null' {
    const verdict = native.judgeCells(facts, this.#decimal(name), this.spelling.semicolons ?? false);
    if (verdict.kind !== 'string' && verdict.decimal) this.#decimals.set(name, verdict.decimal);
    return verdict.kind !== 'string' && verdict.ambiguous ? 'number' : verdict.kind;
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
      return receive(native.canonicalCells(wire(cells), decimal ?? POINT))[1];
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
    const values = dtype === 'date' ? this.#dates(cells, subject) : attempt(cells, dtype, {});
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

  #decimal(name: string): number | undefined {
    return this.spelling.decimal ?? this.#decimals.get(name);
  }

  #judge(cells: Strings, name: string): native.CellVerdict {
    return native.judgeCells(
      this.survey(cells, true),
      this.#decimal(name),
      this.spelling.semicolons ?? false,
    );
  }

  #shownDecimal(cells: Strings, name: string): number | undefined {
    const decimal = this.#decimal(name) ?? this.#judge(cells, name).decimal;
    if (decimal) this.#decimals.set(name, decimal);
    return decimal;
  }

  #numbers(cells: Strings, dtype: FixedDType | 'number', subject: Subject): Numbers {
    const { name, inferred } = subject;
    const isFree = dtype === 'number';
    const rules = { padded: !inferred, rounded: !inferred && !isFree, big: !isFree };
    const stored = isFree || !isInteger(dtype) ? 'float64' : dtype === 'uint64' ? dtype : 'int64';
    let values = attempt(cells, stored, { ...rules, decimal: this.#decimal(name) });
    if (typeof values === 'number') {
      const decimal = this.#shownDecimal(cells, name);
      values = attempt(cells, isFree && this.#judge(cells, name).wide ? 'int64' : stored, {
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
    const rules = { padded: true, rounded: true, big: true, decimal: this.#decimal(subject.name) };
    if (hasNumbers && typeof attempt(cell, 'float64', rules) === 'number') {
      const mark = String.fromCharCode(rules.decimal ?? POINT);
      refuse(
        cells,
        row,
        subject,
        `is not a number with the decimal mark '${mark}'; the option \`decimal\` sets it`,
      );
    }
    if (hasNumbers && type === 'number')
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
    const sure = attempt(cells, 'date', { dayFirst: known });
    if (typeof sure !== 'number' || known !== undefined) return sure;
    const [day, month] = [true, false].map((dayFirst) => attempt(cells, 'date', { dayFirst }));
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
