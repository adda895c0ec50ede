import { quickest } from '../harness/timing.js';
import { requirePeer } from './install.js';

/** Polars keeps groups in order by default, which costs it time. */
export const ANY_ORDER = { maintainOrder: false };

/**
 * A lazy query, collected by whichever of Polars' two engines is quicker at it.
 * @param {(pl: any) => () => any} load Makes the frames, and gives the timed function that makes the query.
 * @param {(columns: any[]) => import('../harness/answers.js').Answer} answer
 * @returns {Promise<import('../harness/workload.js').Trial>}
 */
export async function polarsTrial(load, answer) {
  const query = load(requirePeer('nodejs-polars'));
  // toArray would round 64-bit integers.
  const read = (series) => (series.dtype.variant === 'Int64' ? series.toTypedArray() : series.toArray());
  return {
    run: await quickest(['in-memory', 'streaming'].map((engine) => () => query().collectSync({ engine }))),
    answer: (frame) => answer(frame.getColumns().map(read)),
  };
}
