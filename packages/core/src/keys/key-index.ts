import type { Data } from '../arrays/types.js';
import { unwire, wire } from '../arrays/wire.js';
import { fail, show } from '../errors.js';
import { type Fields, type Layout, numbers } from '../layouts/layout.js';
import { native } from '../native.js';
import { flag, isRecord, noOptions, readOptions } from '../options.js';
import type { SignalOption } from '../promises/call.js';
import { enrichColumns, enrichRecord, enrichRecords, formOfColumns, writeRows } from './fetched.js';
import { openTable } from './index-file.js';
import { buildInto, fromIndex, type IndexModel, type KeyIndexOptions, modelOf } from './index-model.js';
import type { Enriched, Fetched, FieldOf, KeysFor } from './index-types.js';
import {
  type Missing,
  type MissingOption,
  type NullMissingOption,
  readMissing,
  withMissing,
} from './lookup.js';
import { plainItems, readQueriesOn } from './projection.js';
import { askEach, mapQueries, type Queries, readQueries } from './queries.js';
import type { Keys } from './read.js';
import { SingleLookup } from './single-query.js';
import type { AllFound, Contained, Found, FoundOrNull } from './types.js';

type Row = Record<string, unknown>;

/**
 * Keys indexed once, for many lookups. It keeps its own copy of them. With `on` it indexes some fields of a
 * table, and keeps the others.
 * @example new KeyIndex([{ sku: 'a', price: 2 }], { on: 'sku' }).get('a') // { sku: 'a', price: 2 }
 */
export class KeyIndex<K extends Data = Data, On extends string = never> {
  /** The number of keys, repeats included. */
  readonly length: number;
  #table: native.KeyTable | null;
  readonly #model: IndexModel;
  #single: SingleLookup | undefined;

  constructor(keys: K, options?: KeyIndexOptions<On & FieldOf<K>>) {
    const table = keys instanceof native.KeyTable ? keys : new native.KeyTable();
    try {
      if (table !== keys) buildInto(table, keys, options);
      this.#model = modelOf(table);
    } catch (error) {
      table.dispose();
      throw error;
    }
    this.#table = table;
    this.length = this.#model.length;
  }

  /** Builds an index on a background thread. Its methods are synchronous, as any other's are. */
  static async build<K extends Data, const On extends FieldOf<K> = never>(
    keys: K,
    options?: KeyIndexOptions<On> & SignalOption,
  ): Promise<KeyIndex<K, On>> {
    const { buildTable } = await import('../promises/build-table.js');
    return KeyIndex.over(await buildTable(keys, readOptions(options, ['axis', 'on', 'signal'])));
  }

  /**
   * Maps a file that `save` wrote, which takes no longer for a large one. Every thread and process that opens it
   * shares its pages. `verify` first checks a checksum of the whole file. The type arguments say what it holds.
   */
  static open<K extends Data = Row[], On extends string = string>(
    path: string | URL,
    options?: { verify?: boolean },
  ): KeyIndex<K, On> {
    const verifies = flag(readOptions(options, ['verify']).verify, 'verify');
    return KeyIndex.over(openTable(path, verifies));
  }

  /** @internal An index that owns a table which is full already. */
  static over<K extends Data, On extends string>(table: native.KeyTable): KeyIndex<K, On> {
    return new KeyIndex(table as unknown as K);
  }

  /** The first row that matches each query, or null: one for one query, and many in the form given. */
  get<Q>(queries: Q, ...surplus: []): Fetched<K, On, Q>;
  get(value: unknown, ...surplus: []): unknown {
    noOptions(surplus);
    const row = this.#lookup().get(value);
    if (row !== undefined) return row;
    const queries = this.#read(value, 'queries');
    const rows = mapQueries(this.#model.keys, queries, (batch) => this.#take(batch));
    return writeRows(rows, queries, isRecord(value) ? formOfColumns(value) : queries.form);
  }

  /**
   * A record, records or columns, with the other fields of the first row that matches each, which are null if
   * none does. A name that is taken gets `_right`. The index must have `on`.
   */
  enrich<Q extends object>(rows: Q, ...surplus: []): Enriched<K, On, Q>;
  enrich(rows: unknown, ...surplus: []): unknown {
    noOptions(surplus);
    const [lookup, { keys, names, on }] = [this.#lookup(), this.#model];
    if (on === undefined) fail('TYPE', 'enrich needs an index that was built with on');
    const others = names.filter((name) => !on.includes(name));
    const match = isRecord(rows) ? lookup.get(rows) : undefined;
    if (match !== undefined) return enrichRecord(rows as Row, others, match as Row | null);
    const given = isRecord(rows) ? rows : recordsOf(rows);
    const queries = this.#read(given, 'rows');
    if (Array.isArray(given) && (queries.single || queries.outer > 0))
      fail('SHAPE', `the keys in rows have other levels than those in ${keys.name}`);
    const places = others.map((name) => names.indexOf(name));
    const found = mapQueries(keys, queries, (batch) => this.#take(batch, places)) as Fields;
    if (Array.isArray(given)) return enrichRecords(given, others, found);
    return queries.single ? enrichRecords([given], others, found)[0] : enrichColumns(given, others, found);
  }

  /** The first position of each query, or null. */
  indices<Q>(queries: Q, options: NullMissingOption): FoundOrNull<KeysFor<K, On, Q>, Q>;
  /** The first position of each query, or -1. */
  indices<Q>(queries: Q, options?: MissingOption): Found<KeysFor<K, On, Q>, Q>;
  indices(queries: unknown, options?: { missing?: Missing }): unknown {
    const missing = options === undefined ? -1 : readMissing(readOptions(options, ['missing']).missing);
    const position = this.#lookup().first(queries);
    if (position !== undefined && (position >= 0 || missing !== 'throw'))
      return position < 0 ? missing : position;
    const { keys } = this.#model;
    return this.#ask(
      queries,
      (batch) => withMissing(this.#positions(batch), missing, batch, keys),
      missing === null,
    );
  }

  /** Whether each query is among the keys. */
  contains<Q>(queries: Q, ...surplus: []): Contained<KeysFor<K, On, Q>, Q>;
  contains(queries: unknown, ...surplus: []): unknown {
    noOptions(surplus);
    const position = this.#lookup().first(queries);
    if (position !== undefined) return position >= 0;
    return this.#ask(queries, (batch) => numbers('bool', native.areFound(this.#positions(batch))));
  }

  /** Every position of each query, ascending. */
  findAll<Q>(queries: Q, ...surplus: []): AllFound<KeysFor<K, On, Q>, Q>;
  findAll(queries: unknown, ...surplus: []): unknown {
    noOptions(surplus);
    const table = this.#live();
    return this.#ask(queries, (batch) => unwire(table.findAll(wire(batch.split))));
  }

  /** Writes the index as one file, for `KeyIndex.open`. It replaces any old file at once, whose readers keep that. */
  async save(path: string | URL, options?: SignalOption): Promise<void> {
    // A hold of its own lets the index be disposed meanwhile.
    const table = native.KeyTable.borrow(this.#live().share());
    try {
      const { saveIndex } = await import('../io/save-index.js');
      await saveIndex(table, path, options);
    } finally {
      table.dispose();
    }
  }

  /** Frees the index now, rather than when it is collected. Later lookups are errors. */
  dispose(): void {
    this.#table?.dispose();
    this.#table = null;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(): native.KeyTable {
    return this.#table ?? fail('TYPE', 'the KeyIndex has been disposed');
  }

  #lookup(): SingleLookup {
    const table = this.#live();
    this.#single ??= new SingleLookup(table, this.#model);
    return this.#single;
  }

  #read(value: unknown, name: string): Queries {
    const { keys, on } = this.#model;
    return on ? readQueriesOn(value, name, keys, on) : readQueries(value, name, keys);
  }

  #ask(value: unknown, answer: (batch: Keys) => Layout, mayBeNull = false): unknown {
    return askEach(this.#model.keys, this.#read(value, 'queries'), answer, mayBeNull);
  }

  #positions(batch: Keys): Int32Array {
    return this.#live().indices(wire(batch.split));
  }

  #take(batch: Keys, places?: number[]): Layout {
    return fromIndex(this.#live().take(this.#positions(batch), places));
  }
}

function recordsOf(rows: unknown): Row[] {
  const items =
    plainItems(rows, 'rows') ??
    fail('TYPE', `rows must be a record, records or columns, but is ${show(rows)}`);
  for (let at = 0; at < items.length; at++)
    if (!isRecord(items[at])) fail('TYPE', `rows[${at}] must be a record, but is ${show(items[at])}`);
  return items as Row[];
}
