import type { Column } from '../arrays/column.js';
import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { read, readArray } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import { evaluate, variablesOf } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { fields, type Layout, nulls } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { allocate } from '../memory.js';
import { checkFunction, isRecord, oneOf, readOptions } from '../options.js';
import type { Accumulator } from './accumulator.js';
import { type Call, type Formula, parseFormula } from './formula.js';
import { groupBy } from './group-by.js';
import { Kept } from './kept.js';
import { KnownKeys } from './known-keys.js';
import { running } from './running.js';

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
  readonly #formulas: ReadonlyMap<string, Formula>;
  readonly #calls = new Map<string, { call: Call; accumulator: Accumulator }>();
  readonly #known = new KnownKeys();
  /** The keys of no rows, in the dtypes of an empty batch if there was one. */
  #noKeys: Layout;
  /** A field that some records had is null in those that lack it. One that none had is a mistake. */
  readonly #seen = new Set<string>();
  #rows = 0;

  constructor(options: AggregatorOptions<Key, Name>) {
    const { by = [], aggregates, order } = readOptions(options, ['by', 'aggregates', 'order']);
    const names = typeof by === 'string' ? [by] : by;
    if (!Array.isArray(names) || !names.every((name) => typeof name === 'string'))
      fail('TYPE', `by must be an array of column names, but is ${show(by)}`);
    if (!isRecord(aggregates))
      fail('TYPE', `aggregates must be an object such as { n: 'count()' }, but is ${show(aggregates)}`);
    this.#by = [...new Set<string>(names)];
    this.#order = oneOf(order, 'order', ['sorted', 'first']);
    this.#noKeys = fields(
      0,
      this.#by,
      this.#by.map(() => nulls(0)),
    );
    this.#formulas = new Map(
      Object.entries(aggregates).map(([name, text]) => {
        if (typeof text !== 'string')
          fail('TYPE', `aggregates.${name} must be a string, but is ${show(text)}`);
        if (this.#by.includes(name)) fail('KEY', `aggregates.${name} has the name of a key column`);
        return [name, parseFormula(text)];
      }),
    );
    for (const call of [...this.#formulas.values()].flatMap((formula) => formula.calls))
      this.#calls.set(call.text, { call, accumulator: running(call) ?? new Kept(call) });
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
    const argumentOf = ({ argument, column: name }: Call): Layout => {
      if (argument === undefined) return fields(length, [], []);
      if (name !== undefined) return column(name);
      const used = variablesOf(argument).filter((it) => names.includes(it) || (it !== 'pi' && it !== 'e'));
      const { form, layout } = read(
        evaluate(argument, Object.fromEntries(used.map((it) => [it, container(column(it))]))),
        argument,
      );
      return form === 'scalar' ? take(layout, sequence(length, 0, 0)) : layout;
    };
    const keys = fields(
      length,
      this.#by,
      this.#by.map((name) => asLists(unify(column(name), `batch.${name}`))),
    );
    const calls = [...this.#calls.values()];
    const values = calls.map(({ call, accumulator }) => accumulator.accept(argumentOf(call)));
    const ids = this.#by.length > 0 ? this.#known.ids(keys) : allocate('int32', length);
    for (const [at, { accumulator }] of calls.entries())
      accumulator.add(values[at], ids, this.#size, this.#rows);
    if (length === 0) this.#noKeys = take(keys, sequence(0));
    for (const name of names) this.#seen.add(name);
    this.#rows += length;
    return this;
  }

  get #size(): number {
    return this.#by.length > 0 ? this.#known.size : 1;
  }

  /** A row for each group so far: the key columns, then the aggregates. More batches may follow. */
  finish(options?: FinishOptions<Key>): Record<Key | Name, Column> {
    const { rekey } = readOptions(options, ['rekey']);
    if (rekey !== undefined) checkFunction(rekey, 'rekey');
    const keys = this.#known.keys(this.#noKeys);
    const given = write(keys, 'column') as Record<Key, Column>;
    const newKeys = this.#by.length > 0 ? (rekey?.(given) ?? given) : new Int32Array(1);
    const { inverse, firstIndex, size } = groupBy(newKeys, { order: this.#order });
    const [targets, first] = [inverse, firstIndex].map(
      (positions) => new Int32Array(positions as Int32Array),
    );
    if (targets.length !== this.#size)
      fail('SHAPE', `rekey gave ${targets.length} keys for ${this.#size} groups`);
    const resultOf = ({ text }: Call): unknown =>
      container(this.#calls.get(text)?.accumulator.finish({ targets, count: size }) as Layout);
    const results = [...this.#formulas].map(([name, { calls, outer }]): [string, unknown] => [
      name,
      outer === undefined
        ? resultOf(calls[0])
        : evaluate(outer, Object.fromEntries(calls.map((call, at) => [`$${at}`, resultOf(call)]))),
    ]);
    const columns = write(take(keys, first), 'column') as Record<string, unknown>;
    const table = columnsFrom([...this.#by.map((name) => [name, columns[name]] as const), ...results]);
    return table as Record<Key | Name, Column>;
  }
}
