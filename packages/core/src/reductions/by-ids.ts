/** Reduces values of any form by group id. */

import type { Form, Input } from '../arrays/read.js';
import { unwire, wire } from '../arrays/wire.js';
import type { TypedArray } from '../dtypes.js';
import { checkRows, fail, show } from '../errors.js';
import { groupLayout } from '../keys/grouping.js';
import { firstValue } from '../layouts/decode.js';
import {
  type Fields,
  fields,
  isNested,
  type Layout,
  type Leaves,
  type Numbers,
  numbers,
  product,
  rows,
  shaped,
} from '../layouts/layout.js';
import { pick, take } from '../layouts/take.js';
import { asComplex, evenRows, unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { sumsOf } from './cumsum.js';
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

/**
 * Calls `run` on the leaves of each field of some values, with the number of them in a row. It gives as many for
 * each of `count` rows, which are put in the shape of the values.
 */
function mapLeaves(
  { layout: values, form, name }: Input,
  count: number,
  run: (leaves: Leaves, width: number, isNullable: boolean) => Leaves,
): Layout {
  const map = (layout: Layout, trailing: readonly number[], own: Form, path: string): Layout => {
    const [width, shape] = [product(trailing), [count, ...trailing]];
    if (isNested(layout)) {
      const { size, items } = evenRows(layout, path, shape.length);
      return map(items, [...trailing, size], own, path);
    }
    if (layout.kind === 'fields' && !(own === 'plain' && asComplex(layout))) {
      const parts = layout.fields.map((field, at) => {
        let part = map(
          field,
          trailing,
          typeof own === 'string' ? own : own[at],
          `${path}.${layout.names?.[at]}`,
        );
        for (const _ of trailing) part = isNested(part) ? part.items : part;
        return part;
      });
      return shaped(fields(count * width, layout.names, parts), shape);
    }
    const leaves = unify(layout, path);
    if (isNested(leaves)) fail('SHAPE', `${path} must hold values at one depth`);
    return shaped(run(leaves as Leaves, width, own !== 'typed' && own !== 'ndarray'), shape);
  };
  return map(values, [], form, name);
}

/** Reduces rows element by element, and records field by field. The result has an item for each group. */
export function reduceByIds(
  reduction: Reduction,
  groups: Ids,
  layout: Layout,
  form: Form,
  name: string,
): Layout {
  const weights = readWeights(reduction.weights, groups.ids.length);
  const run = reduction.name === 'mode' || reduction.name === 'countDistinct' ? reducePairs : reduceLeaves;
  return mapLeaves({ layout, form, name }, groups.count, (leaves, width, isNullable) =>
    settleEmpty(run(reduction, groups, leaves, width, weights), reduction, isNullable),
  );
}

/** For each row, the sum of its group up to it. */
export function cumsumByIds(groups: Ids, values: Input, skipNaN: boolean): Layout {
  return mapLeaves(values, groups.ids.length, (leaves, width) => {
    const slots = rows(checkRows(groups.count * width, 'the result'), 0, leaves);
    return sumsOf(
      { groups: slots, ids: native.slots(groups.ids, width), width: 1 },
      leaves,
      skipNaN,
      values.name,
    );
  });
}

function realNumbers({ layout, name }: Input): Numbers {
  const leaves = unify(layout, name);
  if (leaves.kind !== 'numbers' || leaves.dtype === 'date' || leaves.dtype === 'complex128')
    fail('TYPE', `${name} must hold real numbers, but holds ${show(firstValue(leaves) ?? leaves.kind)}`);
  return leaves;
}

/** The covariance of two columns in each group, or with no `ddof` their correlation. It is null with no pair. */
export function associateByIds(groups: Ids, x: Input, y: Input, ddof?: number): Numbers {
  const [a, b] = [x, y].map((it) => wire(realNumbers(it)));
  return unwire(native.associate(groups.ids, groups.count, a, b, ddof)) as Numbers;
}
