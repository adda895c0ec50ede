/** A `GroupBy` as a value that can be packed. Its state stays with the caller, whose collector can see it. */
import type { TypedArray } from '../dtypes.js';
import { GroupBy } from '../groups/group-by.js';
import type { Keys } from '../keys/read.js';
import { nulls } from '../layouts/layout.js';
import { Bare } from './parcel.js';

export interface GroupState {
  readonly ids: TypedArray;
  readonly count: number;
  readonly source: Pick<Keys, 'form' | 'axis'>;
  /** No reducer needs these, so they travel only once. */
  readonly distinct?: { readonly keys: Bare; readonly first: Int32Array };
}

export function storeGroups(groups: GroupBy): GroupState {
  const [{ ids, count, keys, first }, source] = GroupBy.stateOf(groups);
  return { ids, count, source, distinct: { keys: new Bare(keys), first } };
}

export function restoreGroups({ ids, count, source, distinct }: GroupState): GroupBy {
  return GroupBy.of(
    { ids, count, keys: distinct?.keys.layout ?? nulls(0), first: distinct?.first ?? new Int32Array(0) },
    source,
  );
}
