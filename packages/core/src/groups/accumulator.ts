import type { Layout } from '../layouts/layout.js';

/** Where the groups seen so far go in the result: group `i` is part of row `targets[i]`, of `count`. */
export interface Regrouping {
  readonly targets: Int32Array;
  readonly count: number;
}

/** What one call of a reducer keeps between batches. */
export interface Accumulator {
  /** Checks a batch, and gives what `add` takes. It changes nothing, so a bad batch leaves no trace. */
  accept(values: Layout): Layout;
  /** Row `i` belongs to group `ids[i]`, of `groups`. `passed` rows came before. */
  add(values: Layout, ids: Int32Array, groups: number, passed: number): void;
  finish(regrouping: Regrouping): Layout;
}
