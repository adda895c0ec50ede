import type { Column } from '../arrays/column.js';
import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { readArray } from '../arrays/read.js';
import { unwire, wire } from '../arrays/wire.js';
import { write } from '../arrays/write.js';
import { fail, show } from '../errors.js';
import { fields, type Layout, nulls } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { checkFunction, isRecord, oneOf, readOptions } from '../options.js';
import { groupBy } from './group-by.js';

/** What an `Aggregator` computes. */
export interface AggregatorOptions<Key extends string = string, Name extends string = string> {
  /** The columns that make the key. With none, all rows are one group. */
  by?: Key | readonly Key[];
  /** Each result by its name: a reducer of an expression, such as `'sum(price * qty)'`, `'count()'` or `'sum(a) / sum(b)'`. */
  aggregates: Readonly<Record<Name, string>>;
  /** `'sorted'` by key, the default, or in the order `'first'` seen. */
  order?: 'sorted' | 'first';
}

/** The options of `Aggregator.finish`. */
export interface FinishOptions<Key extends string = string> {
  /**
   * Gives each group another key, which decides the order. Groups that get equal ones are merged, and keep
   * the key that was seen first.
   */
  rekey?: (keys: Record<Key, Column>) => object;
}

/**
 * Groups a stream, a batch at a time. Its memory follows the groups and not the rows, except that `median`,
 * `quantile` and `mode` keep every value, and `countDistinct` every distinct one.
 * @example new Aggregator({ by: ['city'], aggregates: { total: 'sum(price * qty)' } }).update(batch).finish()
 */
export class Aggregator<const Key extends string = string, Name extends string = string> {
  readonly #by: readonly string[];
  readonly #order: 'sorted' | 'first';
  readonly #names: readonly string[];
  readonly #totals: native.Aggregation;
  /** The columns that are used. The first batch shows whether `e` and `pi` are among them. */
  #used: readonly string[] | undefined;
  /** A field that some records had is null in those that lack it. One that none had is a mistake. */
  readonly #seen = new Set<string>();

  constructor(options: AggregatorOptions<Key, Name>) {
    const { by = [], aggregates, order } = readOptions(options, ['by', 'aggregates', 'order']);
    const names = typeof by === 'string' ? [by] : by;
    if (!Array.isArray(names) || !names.every((name) => typeof name === 'string'))
      fail('TYPE', `by must be an array of column names, but is ${show(by)}`);
    if (!isRecord(aggregates))
      fail('TYPE', `aggregates must be an object such as { n: 'count()' }, but is ${show(aggregates)}`);
    this.#by = [...new Set<string>(names)];
    this.#order = oneOf(order, 'order', ['sorted', 'first']);
    const assignments = Object.entries(aggregates).map(([name, text]) => {
      if (typeof text !== 'string') fail('TYPE', `aggregates.${name} must be a string, but is ${show(text)}`);
      if (this.#by.includes(name)) fail('KEY', `aggregates.${name} has the name of a key column`);
      return { name, text };
    });
    this.#names = [...this.#by, ...Object.keys(aggregates)];
    this.#totals = new native.Aggregation([...this.#by], assignments);
  }

  /** Adds a batch of columns or of records. A batch that is refused changes nothing. */
  update(batch: object): this {
    const { layout: table, form: given } = readArray(batch, 'batch');
    if (table.kind !== 'fields' || table.names === null) {
      if (table.length === 0) return this;
      fail('TYPE', `batch must be columns or records, but is ${show(batch)}`);
    }
    const { names, length } = table;
    if (length === 0 && names.length === 0) return this;
    const column = (name: string): Layout =>
      table.fields[names.indexOf(name)] ??
      (given === 'plain' && this.#seen.has(name) ? nulls(length) : undefined) ??
      fail('KEY', `batch has no column ${show(name)}; its columns are ${names.map(show).join(', ')}`);
    const isColumn = (name: string): boolean =>
      names.includes(name) || this.#by.includes(name) || (name !== 'pi' && name !== 'e');
    const used = this.#used ?? this.#totals.names().filter(isColumn);
    const members = used.map((name) =>
      asLists(this.#by.includes(name) ? unify(column(name), `batch.${name}`) : column(name)),
    );
    this.#totals.update(wire(fields(length, used, members), true));
    this.#used = used;
    for (const name of names) this.#seen.add(name);
    return this;
  }

  /** A row for each group so far: the key columns, then the aggregates. More batches may follow. */
  finish(options?: FinishOptions<Key>): Record<Key | Name, Column> {
    const { rekey } = readOptions(options, ['rekey']);
    if (rekey !== undefined) checkFunction(rekey, 'rekey');
    const keys = this.#totals.keys().map(unwire);
    const size = keys[0]?.length ?? 1;
    const given = write(fields(size, this.#by, keys), 'column') as Record<Key, Column>;
    const newKeys = this.#by.length > 0 ? (rekey?.(given) ?? given) : new Int32Array(1);
    const { inverse, firstIndex } = groupBy(newKeys, { order: this.#order });
    const [targets, first] = [inverse, firstIndex].map(
      (positions) => new Int32Array(positions as Int32Array),
    );
    if (targets.length !== size) fail('SHAPE', `rekey gave ${targets.length} keys for ${size} groups`);
    const columns = this.#totals.finish(targets, first).map(unwire);
    const columnAt = (at: number): unknown =>
      at < keys.length ? write(columns[at], 'column') : container(columns[at]);
    return columnsFrom(this.#names.map((name, at) => [name, columnAt(at)])) as Record<Key | Name, Column>;
  }
}
