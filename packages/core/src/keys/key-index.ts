import type { KeyTable, Wire } from '@deckle/bindings';
import { isPlain } from '../arrays/read.js';
import type { Data } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { fail } from '../errors.js';
import { type Layout, numbers } from '../layouts/layout.js';
import { clone, take } from '../layouts/take.js';
import { native } from '../native.js';
import { noOptions, readOptions } from '../options.js';
import { type MissingOption, positionLists, readMissing, withMissing } from './lookup.js';
import { ask } from './queries.js';
import { type AxisOption, asKeys, type Keys, readOnlyKeys } from './read.js';
import { singleLookup } from './single-query.js';
import type { AllFound, Contained, Found } from './types.js';

interface State {
  readonly keys: Keys;
  readonly encoded: Wire;
  readonly table: KeyTable;
  readonly lookUpSingle: (query: unknown) => number | undefined;
  /** For each first position, all the positions of its key. Made by the first `findAll`. */
  lists?: Layout;
}

/** Keys indexed once, for many lookups. It keeps its own copy of them. */
export class KeyIndex<K extends Data = Data> {
  /** The number of keys, repeats included. */
  readonly length: number;
  #state: State | null;

  constructor(keys: K, options?: AxisOption) {
    const given = readOnlyKeys(keys, options);
    const own = isPlain(given.form) ? given : asKeys({ ...given, layout: clone(given.layout) }, given.axis);
    const encoded = wire(own.split);
    this.length = own.layout.length;
    const table = new native.KeyTable(encoded);
    const lookUpSingle =
      this.length > 0 ? singleLookup(table, own.layout, encoded) : (): undefined => undefined;
    this.#state = { keys: own, encoded, table, lookUpSingle };
  }

  /** The first position of each query, or -1. */
  indices<Q>(queries: Q, options?: MissingOption): Found<K, Q> {
    const missing = options === undefined ? -1 : readMissing(readOptions(options, ['missing']).missing);
    const position = this.#live().lookUpSingle(queries);
    if (position !== undefined && (position >= 0 || missing !== 'throw'))
      return (position < 0 ? missing : position) as never;
    const { keys } = this.#live();
    return ask(keys, queries, (batch) => withMissing(this.#positions(batch), missing, batch, keys)) as never;
  }

  /** Whether each query is among the keys. */
  contains<Q>(queries: Q, ...surplus: []): Contained<K, Q> {
    noOptions(surplus);
    const position = this.#live().lookUpSingle(queries);
    if (position !== undefined) return (position >= 0) as never;
    return ask(this.#live().keys, queries, (batch) =>
      numbers('bool', native.areFound(this.#positions(batch))),
    ) as never;
  }

  /** Every position of each query, ascending. */
  findAll<Q>(queries: Q, ...surplus: []): AllFound<K, Q> {
    noOptions(surplus);
    const state = this.#live();
    return ask(state.keys, queries, (batch) => {
      state.lists ??= positionLists(state.table.rows());
      return { ...take(state.lists, this.#positions(batch)), validity: null };
    }) as never;
  }

  /** Frees the index now, rather than when it is collected. Later lookups are errors. */
  dispose(): void {
    this.#state?.table.dispose();
    this.#state = null;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(): State {
    return this.#state ?? fail('TYPE', 'the KeyIndex has been disposed');
  }

  #positions(batch: Keys): Int32Array {
    const { table, encoded } = this.#live();
    return table.indices(encoded, wire(batch.split));
  }
}
