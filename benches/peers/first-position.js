// The first position of each query among some keys, as Polars and DuckDB find it: by a join.
import { positionsByQuery } from '../harness/answers.js';
import { rowNumbers } from './arrow.js';
import { duckdbTrials } from './duckdb.js';
import { polarsTrials } from './polars.js';

/**
 * @typedef {object} Lookup
 * @property {{ columns: Record<string, import('./arrow.js').Column>, length: number }} keys
 * @property {Lookup['keys']} queries
 * @property {boolean} [repeats] Joining first is quickest, but it pairs every repeat of a query with every
 *   repeat of its key, so it is not tried where those are many.
 */

/** @param {Lookup} lookup */
export function duckdbFirstPosition(lookup) {
  const on = Object.keys(lookup.keys.columns).join(', ');
  const groupFirst = (source) => `SELECT query, position FROM q
    JOIN (SELECT ${on}, min(position) AS position FROM ${source} GROUP BY ALL) USING (${on})`;
  const semiJoin = { 'semi-join first': groupFirst(`k SEMI JOIN q USING (${on})`) };
  const query = lookup.repeats
    ? { ...semiJoin, 'group first': groupFirst('k') }
    : { ...semiJoin, 'join first': `SELECT query, min(position) FROM q JOIN k USING (${on}) GROUP BY ALL` };
  return duckdbTrials({ tables: tablesOf(lookup), query }, positionsByQuery(lookup.queries.length));
}

/** @param {Lookup} lookup */
export function polarsFirstPosition(lookup) {
  const on = JSON.stringify(Object.keys(lookup.keys.columns));
  const first = (frame, by) => `${frame}.group_by(${by}).agg(col('position').min())`;
  const groupFirst = (source) => `q.join(${first(source, on)}, on=${on}).select('query', 'position')`;
  const semiJoin = { 'semi-join first': groupFirst(`k.join(q, on=${on}, how='semi')`) };
  const query = lookup.repeats
    ? { ...semiJoin, 'group first': groupFirst('k') }
    : {
        ...semiJoin,
        'join first': first(`q.join(k, on=${on})`, "'query'"),
        'hash the queries': first(`k.join(q, on=${on}, build_side='force_right')`, "'query'"),
      };
  return polarsTrials({ tables: tablesOf(lookup), query }, positionsByQuery(lookup.queries.length));
}

/** @param {Lookup} lookup */
function tablesOf({ keys, queries }) {
  return {
    k: { ...keys.columns, position: rowNumbers(keys.length) },
    q: { ...queries.columns, query: rowNumbers(queries.length) },
  };
}
