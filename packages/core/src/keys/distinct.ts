/** The distinct keys, and how often each occurs. */
import type { Data, ItemOf, Positions, Same } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import type { Numbers } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { oneOf, readOptions } from '../options.js';
import { tallies } from '../reductions/by-ids.js';
import { readReduction, type WeightedOptions } from '../reductions/reducers.js';
import { readWeights, reduceLeaves } from '../reductions/run.js';
import { type Counted, countLayout, type Grouping, gather, groupLayout } from './grouping.js';
import {
  type AxisOption,
  type Keys,
  keyReader,
  readKeys,
  readOnlyKeys,
  writeInts,
  writeKeys,
} from './read.js';
import { runsOf, spreadOver } from './runs.js';

export interface OrderOptions extends AxisOption {
  /** `'sorted'`, the default, or the order in which the keys are `'first'` seen, which is quicker. */
  order?: 'sorted' | 'first';
}

/** The keys, and whether the distinct ones are wanted sorted. */
function readOrdered(keys: unknown, options: OrderOptions | undefined): [Keys, boolean] {
  const { order, axis } = readOptions(options, ['order', 'axis']);
  const sorted = oneOf(order, 'order', ['sorted', 'first']) === 'sorted';
  return [readKeys(keys, 'keys', axis), sorted];
}

/** The keys as they were read, for their form, and the group of each row. */
export function groupOrdered(
  keys: unknown,
  options: OrderOptions | undefined,
  runs = runsOf(keys),
): [Keys, Grouping] {
  const [input, sorted] = readOrdered(runs?.heads ?? keys, options);
  const grouping = groupLayout(input.layout, sorted, input.split);
  return [input, runs ? spreadOver(runs, grouping) : grouping];
}

function countOrdered(keys: unknown, options: OrderOptions | undefined): [Keys, Counted] {
  const runs = runsOf(keys);
  if (runs) {
    const [input, grouping] = groupOrdered(keys, options, runs);
    return [input, { keys: grouping.keys, counts: native.groupSizes(grouping.ids, grouping.count) }];
  }
  const [input, sorted] = readOrdered(keys, options);
  return [input, countLayout(input.layout, sorted, input.split)];
}

/** How often each distinct key occurs, in the order first seen. */
function frequencies(keys: unknown, options: AxisOption | undefined): Int32Array {
  return native.distinct(wire(readOnlyKeys(keys, options).split), false)[1];
}

/** The distinct keys. The first occurrence stands for each. */
export function unique<K extends Data>(keys: K, options?: OrderOptions): Same<K> {
  const [input, sorted] = readOrdered(runsOf(keys)?.heads ?? keys, options);
  return writeKeys(countLayout(input.layout, sorted, input.split).keys, input) as never;
}

/** The distinct keys, and how often each occurs. */
export function count<K extends Data>(
  keys: K,
  options?: OrderOptions,
): { keys: Same<K>; counts: Positions<K> } {
  const [input, counted] = countOrdered(keys, options);
  return { keys: writeKeys(counted.keys, input), counts: writeInts(counted.counts, input) } as never;
}

/** For each key, how often it occurs. */
export function multiplicity<K extends Data>(keys: K, options?: AxisOption): Positions<K> {
  const input = readOnlyKeys(keys, options);
  const [ids, first] = native.group(wire(input.split));
  return writeInts(gather(native.groupSizes(ids, first.length), native.slots(ids, 1)), input) as never;
}

/** The most frequent key, or the heaviest with `weights`. A tie goes to the smallest; no keys give null. */
export function mode<K extends Data>(
  keys: K,
  options?: AxisOption & Pick<WeightedOptions, 'weights'>,
): ItemOf<K> | null {
  const { weights, axis } = readOptions(options, ['weights', 'axis']);
  const input = readKeys(keys, 'keys', axis);
  const weighted = readWeights(weights, input.layout.length);
  const groups = groupLayout(input.layout, true, input.split);
  const best = reduceLeaves(
    readReduction('argmax', undefined),
    { count: 1, size: groups.count },
    tallies(groups, weighted),
    1,
  ) as Numbers;
  return (
    groups.count === 0 ? null : keyReader(take(groups.keys, best.data as Int32Array), input)(0)
  ) as never;
}

/** Whether no key occurs twice. */
export function allUnique(keys: Data, options?: AxisOption): boolean {
  const [ids, first] = native.group(wire(readOnlyKeys(keys, options).split));
  return first.length === ids.length;
}

/** Whether some key occurs exactly once. */
export function anyUnique(keys: Data, options?: AxisOption): boolean {
  return frequencies(keys, options).includes(1);
}

/** Whether the keys are all the same. */
export function allEqual(keys: Data, options?: AxisOption): boolean {
  return native.group(wire(readOnlyKeys(keys, options).split))[1].length <= 1;
}

/** Whether every key occurs equally often. */
export function equalCounts(keys: Data, options?: AxisOption): boolean {
  const counts = frequencies(keys, options);
  return native.positionsWhere(counts, counts[0] ?? 0, false).length === 0;
}
