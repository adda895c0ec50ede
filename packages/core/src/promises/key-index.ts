import type { Data } from '../arrays/types.js';
import { fail } from '../errors.js';
import type { MissingOption, NullMissingOption } from '../keys/lookup.js';
import type { AxisOption } from '../keys/read.js';
import type { AllFound, Contained, Found, FoundOrNull } from '../keys/types.js';
import { native } from '../native.js';
import { readOptions } from '../options.js';
import { buildTable } from './build-table.js';
import { callWith, callWithSignal, type SignalOption } from './call.js';

/** Keys indexed once, for many lookups on background threads. Make one with `KeyIndex.build`. */
export class KeyIndex<K extends Data = Data> {
  /** The number of keys, repeats included. */
  readonly length: number;
  #table: native.KeyTable | null;

  private constructor(table: native.KeyTable) {
    if (!(table instanceof native.KeyTable))
      fail('TYPE', 'make this KeyIndex with await KeyIndex.build(keys)');
    this.#table = table;
    [this.length] = table.describe();
  }

  /** Indexes a copy of the keys. */
  static async build<K extends Data>(keys: K, options?: AxisOption & SignalOption): Promise<KeyIndex<K>> {
    return new KeyIndex(await buildTable(keys, readOptions(options, ['axis', 'signal'])));
  }

  /** The first position of each query, or null. */
  indices<Q>(queries: Q, options: NullMissingOption & SignalOption): Promise<FoundOrNull<K, Q>>;
  /** The first position of each query, or -1. */
  indices<Q>(queries: Q, options?: MissingOption & SignalOption): Promise<Found<K, Q>>;
  indices(queries: unknown, options?: SignalOption): Promise<unknown> {
    return this.#ask(callWith, 'indices', queries, options);
  }

  /** Whether each query is among the keys. */
  contains<Q>(queries: Q, options?: SignalOption): Promise<Contained<K, Q>> {
    return this.#ask(callWithSignal, 'contains', queries, options);
  }

  /** Every position of each query, ascending. */
  findAll<Q>(queries: Q, options?: SignalOption): Promise<AllFound<K, Q>> {
    return this.#ask(callWithSignal, 'findAll', queries, options);
  }

  /** Frees the index, once the pending lookups have their answers. Later ones are a `TYPE` error. */
  dispose(): void {
    this.#table?.dispose();
    this.#table = null;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  async #ask(
    send: typeof callWithSignal,
    method: string,
    queries: unknown,
    options: SignalOption | undefined,
  ): Promise<never> {
    const table = this.#table ?? fail('TYPE', 'the KeyIndex has been disposed');
    // A hold of its own keeps the index, though this is disposed or collected meanwhile.
    const hold = native.KeyTable.borrow(table.share());
    try {
      return await send<never>('askIndex', { id: hold.share(), method, queries }, options);
    } finally {
      hold.dispose();
    }
  }
}
