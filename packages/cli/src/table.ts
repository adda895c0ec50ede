/** Columns in an order. An object cannot keep one, since it puts names such as `2024` first. */
import { Column, concatenate, maskEqual, NDArray, Ragged, take } from '@deckle/core';

export type Values = Column | Ragged | unknown[];

export class Table {
  constructor(
    readonly names: readonly string[],
    readonly columns: readonly Values[],
    readonly length: number = columns[0]?.length ?? 0,
  ) {}

  /** The rows of some tables with the same columns. */
  static joined(parts: readonly Table[]): Table {
    if (parts.length === 1) return parts[0];
    const column = (at: number): Values => concatenate(parts.map((part) => part.columns[at])) as Values;
    return new Table(
      parts[0].names,
      parts[0].names.map((_, at) => column(at)),
    );
  }

  column(name: string): Values {
    return this.columns[this.names.indexOf(name)];
  }

  pick(names: readonly string[]): Table {
    return new Table(
      names,
      names.map((name) => this.column(name)),
      this.length,
    );
  }

  map(change: (column: Values, name: string) => Values, length = this.length): Table {
    return new Table(
      this.names,
      this.columns.map((column, at) => change(column, this.names[at])),
      length,
    );
  }

  /** The rows at some positions, where -1 gives a row of nulls. */
  take(positions: Int32Array): Table {
    const masked = positions.includes(-1) ? maskEqual(positions, -1) : positions;
    return this.map((column) => take(column, masked) as Values, positions.length);
  }

  slice(start: number, end: number): Table {
    return this.map((column) => column.slice(start, end), Math.min(end, this.length) - start);
  }

  /** With a column replaced, or added at the end. */
  with(name: string, column: Values): Table {
    if (this.names.includes(name)) return this.map((old, own) => (own === name ? column : old));
    return new Table([...this.names, name], [...this.columns, column]);
  }

  toObject(): Record<string, Values> {
    return Object.fromEntries(this.names.map((name, at) => [name, this.columns[at]]));
  }
}

/** A name that no column has yet: `name`, or else `name` with a suffix. */
export function freshName(names: readonly string[], name: string, suffix: string): string {
  let fresh = name;
  for (let count = 1; names.includes(fresh); count++) fresh = `${name}${suffix}${count > 1 ? count : ''}`;
  return fresh;
}

/** A column that repeats one value. */
export function filled(value: unknown, length: number): Values {
  return asValues(take(Column.from([value]), new Int32Array(length)));
}

/** Any array with one axis or more, as a column. */
export function asValues(array: unknown): Values {
  if (array instanceof NDArray) return array.ndim === 1 ? Column.from(array) : Ragged.from(array);
  return ArrayBuffer.isView(array) ? Column.from(array as Float64Array) : (array as Values);
}
