/** The options of a query, and how the compiler follows its columns from step to step. */
import type { Column } from '../arrays/column.js';
import type { Ragged } from '../arrays/ragged.js';
import type { Progress } from '../engine/job.js';
import type { WriteOptions } from '../io/options.js';
import type { Files } from '../io/read.js';
import type { Query } from './query.js';

/** What a query can start from: columns, records, files, batches of columns or records, or another query. */
export type Source = Files | Query<object> | AsyncIterable<object> | Iterable<object> | object;

/** A row of which nothing is known. */
export type AnyRow = Record<string, unknown>;

type ItemOf<C> = C extends Iterable<infer Item> ? Item : unknown;

/** One row of a source, as a record. */
export type RowOf<S> =
  S extends Query<infer Row>
    ? Row
    : S extends Files
      ? AnyRow
      : S extends AsyncIterable<infer Batch>
        ? RowOf<Batch>
        : S extends Iterable<infer Row>
          ? Row
          : { -readonly [Name in keyof S]: ItemOf<S[Name]> };

type ColumnOf<V> = unknown extends V
  ? Column | Ragged | unknown[]
  : [V] extends [string | null | undefined]
    ? Column<'string'>
    : [V] extends [boolean | null | undefined]
      ? Column<'bool'>
      : [V] extends [Date | null | undefined]
        ? Column<'date'>
        : [V] extends [bigint | null | undefined]
          ? Column<'int64' | 'uint64'>
          : [V] extends [number | null | undefined]
            ? Column<'float64' | 'float32' | `${'' | 'u'}int${8 | 16 | 32}`>
            : Column | Ragged | unknown[];

/** Rows as columns. */
export type ColumnsOf<Row> = { [Name in keyof Row]-?: ColumnOf<Row[Name]> };

export type NameOf<Row> = keyof Row & string;

/** The paths into the structs of a row, to three levels. */
type PathOf<Row, Depth extends unknown[] = []> = Depth['length'] extends 3
  ? never
  : { [Name in NameOf<Row>]-?: PathsBelow<Name, NonNullable<Row[Name]>, [...Depth, 0]> }[NameOf<Row>];

type PathsBelow<Name extends string, V, Depth extends unknown[]> = V extends readonly (infer Item)[]
  ? NonNullable<Item> extends readonly unknown[]
    ? `${Name}.${string}`
    : PathsBelow<Name, NonNullable<Item>, Depth>
  : V extends Date | Iterable<unknown>
    ? never
    : V extends object
      ? `${Name}.${NameOf<V> | PathOf<V, Depth>}`
      : never;

/** The name of a column, or a path into one. */
export type KeyOf<Row> = NameOf<Row> | PathOf<Row>;

type At<V, Path> = unknown extends V
  ? unknown
  : V extends readonly (infer Item)[]
    ? At<Item, Path>[]
    : Path extends keyof V
      ? V[Path]
      : Path extends `${infer Name extends NameOf<V>}.${infer Rest}`
        ? At<V[Name], Rest>
        : null;

/** The columns that some names or paths give. */
export type Picked<Row, Name> = Pick<Row, Extract<Name, keyof Row>> & {
  [Path in Exclude<Extract<Name, string>, keyof Row>]: At<Row, Path>;
};

/** One name, or several. */
export type Names<Name> = Name | readonly Name[];

/** Makes an editor show the fields of an intersection. */
export type Flat<T> = { [Name in keyof T]: T[Name] } & {};

export type Without<Row, Name> = { [Own in keyof Row as Own extends Name ? never : Own]: Row[Own] };

/**
 * The columns that some expressions make. An expression that is the name of a column has that column's type, unless
 * another of them may have replaced that column.
 */
export type Computed<Row, Expressions> = {
  -readonly [Name in keyof Expressions]: Expressions[Name] extends Exclude<keyof Expressions, Name>
    ? unknown
    : Expressions[Name] extends keyof Row
      ? Row[Expressions[Name]]
      : unknown;
};

type Intersection<U> = (U extends unknown ? (each: U) => void : never) extends (all: infer I) => void
  ? I
  : never;

export type Selected<Row, Item> = Flat<
  Picked<Row, Item> & Intersection<Item extends string ? never : Computed<Row, Item>>
>;

export type How = 'inner' | 'left' | 'outer' | 'semi' | 'anti';

/** A name that both tables have, or `{ left: 'right' }`. */
export type OneKey<Left, Right> =
  (NameOf<Left> & NameOf<Right>) | { readonly [Name in NameOf<Left>]?: NameOf<Right> };

export type On<Left, Right> = Names<OneKey<Left, Right>>;

/** Refuses a key in `{ left: 'right' }` that the left table lacks. */
export type KnownKeys<Given, Left> = Given extends string | readonly unknown[]
  ? unknown
  : keyof Given extends keyof Left
    ? unknown
    : never;

type RightKeys<Given> = Given extends string
  ? Given
  : Given extends readonly (infer Item)[]
    ? RightKeys<Item>
    : Given[keyof Given];

type OrNull<Row, IsNullable> = IsNullable extends true ? { [Name in keyof Row]: Row[Name] | null } : Row;

export type Joined<Left, Right, Keys, H extends How> = H extends 'semi' | 'anti'
  ? Left
  : string extends keyof Left | keyof Right
    ? AnyRow
    : Flat<
        OrNull<Left, H extends 'outer' ? true : false> &
          OrNull<
            {
              [Name in keyof Right as Name extends RightKeys<Keys>
                ? never
                : Name extends NameOf<Left>
                  ? `${Name}_right`
                  : Name]: Right[Name];
            },
            H extends 'inner' ? false : true
          >
      >;

export type Exploded<Row, Name> = {
  [Own in keyof Row]: Own extends Name ? ItemOf<NonNullable<Row[Own]>> : Row[Own];
};

/** The columns that `diff` adds. */
export interface Change {
  change: 'added' | 'removed' | 'changed';
  columns: string[];
}

/** A number, which for dates is milliseconds, or text such as `'90s'`, `'3h'` or `'7d'`. */
export type Duration = number | string;

/** The options of `group` and `unique`. */
export interface GroupOptions {
  /** `'sorted'` by key, the default, or in the order `'first'` seen. */
  order?: 'sorted' | 'first';
}

/** The options of `head`. */
export interface HeadOptions<Name = string> {
  /** Keeps the first rows of each key, and not of the whole table. */
  per?: Names<Name>;
}

/** The options of `join`. */
export interface JoinOptions<Keys = On<AnyRow, AnyRow>, H extends How = How> {
  /** The key columns: names that both tables have, or `{ left: 'right' }`. */
  on: Keys;
  /** Which rows are kept. `'inner'` by default. */
  how?: H;
  /** Whether a null key matches a null key. By default it matches nothing. */
  nullsEqual?: boolean;
  /** Makes a repeated key a `KEY` error: on the right for `'m:1'`, and on either side for `'1:1'`. */
  validate?: 'm:1' | '1:1';
}

/** The options of an as-of `join`. */
export interface AsOfOptions<Keys = On<AnyRow, AnyRow>, Along = OneKey<AnyRow, AnyRow>, H extends How = How> {
  /** The column of numbers or dates to match along. The right one is kept as a column. */
  asof: Along;
  /** The key columns. With none, any right row may match. */
  on?: Keys;
  /** Where the match is looked for: at or before the left value, the default; at or after it; or either way. */
  direction?: 'backward' | 'forward' | 'nearest';
  /** The furthest that a match may be. */
  tolerance?: Duration;
  /** `'left'`, the default, keeps every left row, and `'inner'` those with a match. */
  how?: H;
  /** Whether a null key matches a null key. By default it matches nothing. */
  nullsEqual?: boolean;
}

/** The options of `window`. */
export interface WindowOptions<Name extends string = string> {
  /** The key columns. With none, all rows are one group. */
  by?: Names<Name>;
  /** The order within a group, as in `sort`. That of the input by default. */
  order?: Names<Name | `-${Name}`>;
  /** The frame is so many rows, up to and with this one. `Infinity` gives a running total. */
  rows?: number;
  /** The frame is the rows whose `order` value is in `(t - range, t]`. */
  range?: Duration;
}

/** The options of `pivot`. */
export interface PivotOptions<Key = string, Name = string> {
  /** The key columns of the result. With none, it has one row. */
  rows?: Names<Key>;
  /** The column whose values name the new columns. The values of several are joined by `_`. */
  columns: Names<Name>;
  /** The aggregate in each cell, such as `'sum(price)'`. */
  value: string;
}

/** The options of `diff`. */
export interface DiffOptions<Name = string> {
  /** The key columns, which tell the rows apart in both tables. */
  on: Names<Name>;
}

/** What every result that works off the event loop takes. */
export interface ResultOptions {
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called every few megabytes of a file that is read. */
  onProgress?: (progress: Progress) => void;
  /** Where a stream is copied to if it must be read twice. The system's folder for that by default. */
  tempDir?: string;
}

/** The options of a query's `write`. */
export interface QueryWriteOptions
  extends Omit<WriteOptions, 'columns' | 'types' | 'onProgress'>,
    ResultOptions {}
