/** Key columns: how they order, and how those of two files are matched. */
import { any, Column, evaluate, isNull, KeyIndex, Ragged } from '@deckle/core';
import type { ColumnType } from '@deckle/core/io';
import { UsageError } from './errors.js';
import type { Input } from './input.js';
import type { Table, Values } from './table.js';

export type Keys = Record<string, Values>;

/** Whether a cell starts with a needless zero or a plus sign, as codes do and quantities do not. */
const IS_CODE = '"00" <= cells < "0:" || "-00" <= cells < "-0:" || "+" <= cells < ","';

/** Values of one family can be compared with each other. */
export function familyOf(values: Values): string {
  if (Array.isArray(values)) return 'any';
  const leaves = /int|float/.test(values.dtype) ? 'number' : values.dtype;
  return values instanceof Ragged ? `${leaves} lists` : leaves;
}

/** Columns as one composite key, with names that keep their order. */
export function composite(columns: readonly Values[]): Keys {
  return Object.fromEntries(columns.map((column, at) => [`key ${at + 1}`, column]));
}

/** A column as it is compared while rows stream by: as it is, or as text if it has values of several kinds. */
export function comparable(input: Input, column: Values, name: string): Values {
  return Array.isArray(column) ? input.as(column, name, 'string') : column;
}

/**
 * A whole key column as the values that it stands for: numbers, dates, or else text. Numbers that are kept as
 * text, such as those too long for any dtype, give two columns: the rounded values and the text. `onDoubt` hears of cells that could be read two ways.
 */
export function meaningOf(
  input: Input,
  column: Values,
  name: string,
  onDoubt: (error: Error) => void,
): Values[] {
  const cells = comparable(input, column, name);
  if (input.declared(name)) return [input.typed(cells, name)];
  if (familyOf(cells) !== 'string') return [cells];
  const numbers = input.tryAs(cells, name, 'auto', onDoubt);
  if (numbers === undefined) return [cells];
  if (familyOf(numbers) === 'number') return [numbers];
  const dates = input.tryAs(
    cells,
    name,
    'date',
    (error) => error.message.includes('`dateOrder`') && onDoubt(error),
  );
  if (dates instanceof Column && dates.nullCount < dates.length) return [dates];
  const rounded = input.file.isText ? input.tryAs(cells, name, 'float64') : undefined;
  if (!rounded) return [cells];
  return any(evaluate<Column<'bool'>>(IS_CODE, { cells })) ? [cells] : [rounded, cells];
}

/** The keys by which distinct rows are merged and ordered. What is in doubt stays text, with a warning if `sorted`. */
export function meaningfulKeys(input: Input, keys: Table, sorted: boolean): Keys {
  const onDoubt = (error: Error): void => {
    if (sorted) input.warn(`${error.message.replace(/, row \d+/, '')}. The keys are ordered as text`);
  };
  return composite(keys.names.flatMap((name) => meaningOf(input, keys.column(name), name, onDoubt)));
}

interface Side {
  readonly input: Input;
  readonly names: readonly string[];
}

/**
 * Looks the keys of a streamed file up among those of a held one. Where the held column is all numbers, cells
 * match by value, and otherwise by their text. So nothing depends on what the stream holds further on.
 */
export class Matcher {
  /** The held keys, as they are compared. */
  readonly keys: Keys;
  readonly #types: (ColumnType | undefined)[];
  readonly #index: KeyIndex;

  /** `first` is the first batch of the stream. */
  constructor(
    held: Side,
    table: Table,
    private readonly streamed: Side,
    first: Table,
  ) {
    this.#types = held.names.map((name, at) => {
      const other = streamed.names[at];
      const declared = [held.input.declared(name), streamed.input.declared(other)];
      if (declared.includes('string')) return 'string';
      const families = [familyOf(table.column(name)), familyOf(first.column(other))];
      const areTyped = !held.input.file.isText && !streamed.input.file.isText;
      if (areTyped && families[0] === families[1] && families[0] !== 'any') return undefined;
      if (declared.some(Boolean) || families.includes('number') || families.includes('date'))
        return 'canonical';
      return familyOf(held.input.tryAs(table.column(name), name, 'auto') ?? []) === 'number'
        ? 'canonical'
        : 'string';
    });
    this.keys = this.#keysOf(held, table);
    this.#index = new KeyIndex(this.keys);
  }

  #keysOf({ input, names }: Side, table: Table): Keys {
    const key = (name: string, type: ColumnType | undefined): Values => {
      const column =
        type === 'canonical' && input.declared(name)
          ? input.typed(table.column(name), name)
          : table.column(name);
      return type ? input.as(column, name, type) : column;
    };
    return composite(names.map((name, at) => key(name, this.#types[at])));
  }

  /** For each row of a batch, the first held row with its key, or -1. */
  firstRows(batch: Table): Int32Array {
    return this.#index.indices(this.#keysOf(this.streamed, batch)) as unknown as Int32Array;
  }

  /** Whether each held key has a null in it. */
  nulls(length: number): Uint8Array {
    const marks = new Uint8Array(length);
    for (const column of Object.values(this.keys)) {
      if (!(column instanceof Column) || column.nullCount === 0) continue;
      const { values } = isNull(column) as Column<'bool'>;
      for (let at = 0; at < length; at++) marks[at] |= values[at];
    }
    return marks;
  }
}

/** The key columns of two files, from lists such as `id,city=town`. */
export function pairedNames(first: Input, second: Input, lists: readonly string[]): [string[], string[]] {
  const split = (text: string, mark: string): string[] =>
    first.names.includes(text) ? [text] : text.split(mark);
  const pairs = lists.flatMap((list) => split(list, ',')).map((pair) => split(pair, '='));
  const odd = pairs.find((pair) => pair.length > 2);
  if (odd) throw new UsageError(`a key is one name, or two with '=' between them, but is '${odd.join('=')}'`);
  return [pairs.map(([name]) => first.name(name)), pairs.map(([name, other = name]) => second.name(other))];
}
