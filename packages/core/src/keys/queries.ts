/** Which parts of an argument are the queries: one, a batch, or batches inside outer levels. */
import { container } from '../arrays/container.js';
import { NDArray } from '../arrays/ndarray.js';
import { type Input, isPlain, read } from '../arrays/read.js';
import { write, writeAnswers } from '../arrays/write.js';
import { fail, show } from '../errors.js';
import { decodeItem } from '../layouts/decode.js';
import { depthOf, innermost, isNested, type Layout, rows } from '../layouts/layout.js';
import { itemsOf, trimmed } from '../layouts/slice.js';
import { pairWith } from './pairing.js';
import { alongAxis, type Keys } from './read.js';

export interface Queries extends Input {
  /** Whether the argument is one query. The layout then has it as its only item. */
  readonly single: boolean;
  /** The levels above the queries, beyond the first. */
  readonly outer: number;
}

/** The levels of an array of these keys, when it is written as `asked` is: by name, or by position. */
function depthLike(keys: Layout, asked: Layout): number {
  const isPositional = keys.kind === 'fields' && innermost(asked).kind !== 'fields';
  return isPositional ? depthOf({ ...keys, names: null }) : depthOf(keys);
}

export function readQueries(value: unknown, name: string, keys: Keys): Queries {
  const isBatch = value instanceof NDArray && value.ndim === depthOf(keys.layout);
  const { form, layout } = read(
    value instanceof NDArray ? alongAxis(value, isBatch ? keys.axis : undefined, name) : value,
    name,
  );
  const hasNoDepth =
    (keys.layout.length === 0 && (keys.form === 'plain' || keys.form === 'ragged')) ||
    (layout.length === 0 && form === 'plain');
  if (form === 'scalar' || hasNoDepth || typeof form !== 'string')
    return { form, layout, name, single: form === 'scalar', outer: 0 };
  // Columns against rows, and records against rows, are rows.
  const asked =
    innermost(layout).kind === 'fields' && isNested(keys.layout) && innermost(keys.layout).kind !== 'fields'
      ? depthOf(layout) + 1
      : depthOf(layout);
  const outer = asked - depthLike(keys.layout, layout);
  if (outer >= 0 || form === 'ragged' || form === 'column')
    return { form, layout, name, single: false, outer: Math.max(outer, 0) };
  return { form, layout: rows(1, layout.length, layout), name, single: true, outer: 0 };
}

/** Replaces each batch of queries by what `answer` gives for it, keeping the outer levels. */
export function mapQueries(keys: Keys, queries: Queries, answer: (batch: Keys) => Layout): Layout {
  const visit = (layout: Layout, outer: number): Layout => {
    if (outer > 0 && isNested(layout)) return { ...layout, items: visit(layout.items, outer - 1) };
    if (outer > 0 && layout.kind === 'mixed') {
      const depth = depthOf(layout);
      return {
        ...layout,
        variants: layout.variants.map((variant) => visit(variant, outer + depthOf(variant) - depth)),
      };
    }
    return answer(pairWith(keys, { form: queries.form, layout, name: queries.name }));
  };
  return visit(queries.outer > 0 ? trimmed(queries.layout) : queries.layout, queries.outer);
}

/**
 * Asks a question of each query, and gives the answers in the form of the queries. If they `mayBeNull`, typed
 * ones are a Column or a Ragged even when none is.
 */
export function askEach(
  keys: Keys,
  queries: Queries,
  answer: (batch: Keys) => Layout,
  mayBeNull = false,
): unknown {
  const { form, single, outer } = queries;
  const answers = mapQueries(keys, queries, answer);
  if (single)
    return isNested(answers) && !isPlain(form) ? write(itemsOf(answers), 'typed') : decodeItem(answers, 0);
  if (mayBeNull && !isPlain(form)) return container(answers);
  return outer > 0 ? write(answers, form) : writeAnswers(answers, form);
}

/** As `askEach`, for an argument that is yet to be read. */
export function ask(keys: Keys, value: unknown, answer: (batch: Keys) => Layout, mayBeNull = false): unknown {
  return askEach(keys, readQueries(value, 'queries', keys), answer, mayBeNull);
}

/** Refuses the first query that was not found. */
export function checkFound(positions: Int32Array, batch: Keys, keys: Keys): void {
  const at = positions.indexOf(-1);
  if (at >= 0)
    fail('KEY', `${batch.name} holds ${show(decodeItem(batch.layout, at))}, which is not in ${keys.name}`);
}
