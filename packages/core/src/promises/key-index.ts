import type { Data } from '../arrays/types.js';
import { fail } from '../errors.js';
import type { MissingOption } from '../keys/lookup.js';
import type { AxisOption } from '../keys/read.js';
import type { AllFound, Contained, Found } from '../keys/types.js';
import { native } from '../native.js';
import { call, callWith, callWithSignal, type SignalOption } from './call.js';
import { Thread } from './threads.js';

/** About what an index of short keys holds for each of them. */
const BYTES_PER_KEY = 48;

/** An index on a background thread. */
interface Remote {
  readonly thread: Thread;
  readonly handle: number;
  bytes: number;
}

let lastHandle = 0;

function release({ thread, handle, bytes }: Remote): void {
  thread.indexes--;
  native.reportMemory(-bytes);
  // The only failure is a thread that has stopped, and has freed the index already.
  call('dropIndex', { handle }, undefined, thread).catch(() => undefined);
}

const forgotten = new FinalizationRegistry(release);
/** Indexes with lookups pending, which must not be collected meanwhile. */
const inUse = new Map<object, number>();

/** Keys indexed once on a background thread, for many lookups. Make one with `KeyIndex.build`. */
export class KeyIndex<K extends Data = Data> {
  #remote: Remote | null;

  private constructor(
    remote: Remote,
    /** The number of keys, repeats included. */
    readonly length: number,
  ) {
    if (!(remote?.thread instanceof Thread))
      fail('TYPE', 'make this KeyIndex with await KeyIndex.build(keys)');
    this.#remote = remote;
    remote.bytes = length * BYTES_PER_KEY;
    native.reportMemory(remote.bytes);
    forgotten.register(this, remote, this);
  }

  /** Indexes a copy of the keys. */
  static async build<K extends Data>(keys: K, options?: AxisOption & SignalOption): Promise<KeyIndex<K>> {
    const remote = { thread: Thread.pick(), handle: ++lastHandle, bytes: 0 };
    remote.thread.indexes++;
    try {
      return new KeyIndex(
        remote,
        await callWith<number>('buildIndex', { handle: remote.handle, keys }, options, remote.thread),
      );
    } catch (error) {
      release(remote);
      throw error;
    }
  }

  /** The first position of each query, or -1. */
  indices<Q>(queries: Q, options?: MissingOption & SignalOption): Promise<Found<K, Q>> {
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

  /** Frees the index. A pending lookup gets its answer or a `TYPE` error, and later ones the error. */
  dispose(): void {
    if (this.#remote) release(this.#remote);
    forgotten.unregister(this);
    this.#remote = null;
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
    const { handle, thread } = this.#remote ?? fail('TYPE', 'the KeyIndex has been disposed');
    inUse.set(this, (inUse.get(this) ?? 0) + 1);
    try {
      return await send<never>('askIndex', { handle, method, queries }, options, thread);
    } finally {
      const pending = (inUse.get(this) ?? 1) - 1;
      if (pending > 0) inUse.set(this, pending);
      else inUse.delete(this);
    }
  }
}
