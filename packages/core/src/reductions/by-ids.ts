/** Reduces values of any form by group id. */

import type { Form } from '../arrays/read.js';
import type { TypedArray } from '../dtypes.js';
import { checkRows, fail } from '../errors.js';
import { groupLayout } from '../keys/grouping.js';
import {
  type Fields,
  fields,
  isNested,
  type Layout,
  type Leaves,
  type Numbers,
  numbers,
  product,
  shaped,
} from '../layouts/layout.js';
import { pick, take } from '../layouts/take.js';
import { asComplex, evenRows, unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { settleEmpty } from './empty.js';
import { type ReducerName, type Reduction, readReduction } from './reducers.js';
import { readWeights, reduceLeaves } from './run.js';

/** The group of each row, and how many groups there are. */
export interface Ids {
  readonly ids: TypedArray;
  readonly count: number;
}

function fold(name: ReducerName, groups: Ids, values: Leaves, skipNaN = false): Numbers {
  return reduceLeaves(readReduction(name, { skipNaN }), groups, values, 1) as Numbers;
}

/** The total weight of each group, or else its number of rows. */
export function tallies(groups: Ids, weights: Float64Array | null): Numbers {
  return weights
    ? fold('sum', groups, numbers('float64', weights))
    : numbers('int32', native.groupSizes(groups.ids, groups.count));
}

/** `mode` and `countDistinct`, from the distinct pairs of a result's position and a value. */
function reducePairs(
  { name, skipNaN }: Reduction,
  groups: Ids,
  values: Leaves,
  width: number,
  weights: Float64Array | null,
): Leaves {
  const count = checkRows(groups.count * width, 'the result');
  const pairs = groupLayout(
    fields(values.length, null, [numbers('int32', native.slots(groups.ids, width)), values]),
    name === 'mode',
  );
  const [slots, distinct] = (pairs.keys as Fields).fields as [Numbers, Leaves];
  if (name === 'countDistinct') return fold('countValid', { ids: slots.data, count }, distinct, skipNaN);
  const spread =
    weights && width > 1
      ? (native.contiguous(weights, 0, [weights.length, width], [1, 0]) as Float64Array)
      : weights;
  const counted = reduceLeaves(
    readReduction('countValid', { skipNaN }),
    { count: pairs.count, size: 1 },
    distinct,
    1,
  ) as Numbers;
  const kept = native.positionsWhere(counted.data as Int32Array, 1, true);
  // Pairs are sorted, and the first of equal maxima is taken, so a tie goes to the smallest value.
  const best = fold('argmax', { ids: take(slots, kept).data, count }, take(tallies(pairs, spread), kept));
  return take(distinct, pick(kept, best.data as Int32Array));
}

/** Reduces rows element by element, and records field by field. The result has an item for each group. */
export function reduceByIds(
  reduction: Reduction,
  groups: Ids,
  values: Layout,
  form: Form,
  name: string,
): Layout {
  const weights = readWeights(reduction.weights, groups.ids.length);
  const reduce = (layout: Layout, trailing: readonly number[], own: Form, path: string): Layout => {
    const [width, shape] = [product(trailing), [groups.count, ...trailing]];
    if (isNested(layout)) {
      const { size, items } = evenRows(layout, path, shape.length);
      return reduce(items, [...trailing, size], own, path);
    }
    if (layout.kind === 'fields' && !(own === 'plain' && asComplex(layout))) {
      const parts = layout.fields.map((field, at) => {
        let part = reduce(
          field,
          trailing,
          typeof own === 'string' ? own : own[at],
          `${path}.${layout.names?.[at]}`,
        );
        for (const _ of trailing) part = isNested(part) ? part.items : part;
        return part;
      });
      return shaped(fields(groups.count * width, layout.names, parts), shape);
    }
    const leaves = unify(layout, path);
    if (isNested(leaves)) fail('SHAPE', `${path} must hold values at one depth`);
    const run = reduction.name === 'mode' || reduction.name === 'countDistinct' ? reducePairs : reduceLeaves;
    const reduced = run(reduction, groups, leaves as Leaves, width, weights);
    return shaped(settleEmpty(reduced, reduction, own !== 'typed' && own !== 'ndarray'), shape);
  };
  return reduce(values, [], form, name);
}
