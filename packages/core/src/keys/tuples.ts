import { familyOf } from '../layouts/concatenate.js';
import { fields, isNested, type Layout, type Mixed, type Rows } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';

/** Wider rows are not tuples, and a pass for each position would cost more than it saves. */
const WIDEST_TUPLE = 256;

/** Whether items of more than one kind lie anywhere inside. */
export function mixesKinds(layout: Layout): boolean {
  if (isNested(layout)) return mixesKinds(layout.items);
  if (layout.kind === 'fields') return layout.fields.some(mixesKinds);
  if (layout.kind !== 'mixed') return false;
  return layout.variants.some(
    (variant) => mixesKinds(variant) || familyOf(variant) !== familyOf(layout.variants[0]),
  );
}

/** Mixed items that turn out to be of one kind, in that kind's own layout. */
function unmixed(layout: Mixed): Layout {
  const { tags, positions, variants } = layout;
  const tag = tags[positions.findIndex((position) => position >= 0)] ?? 0;
  for (let at = 0; at < tags.length; at++) if (tags[at] !== tag && positions[at] >= 0) return layout;
  return take(variants[tag], positions);
}

/** The items at each position of some rows. */
export function positionsOf({ length, size, items }: Rows): Layout[] {
  return Array.from({ length: size }, (_, at) => {
    const field = take(items, sequence(length, at, size));
    return field.kind === 'mixed' ? unmixed(field) : field;
  });
}

/** The same keys, with rows of mixed kinds stored field by field, so that each field has one kind and packs. */
export function splitTuples(layout: Layout): Layout {
  if (!mixesKinds(layout)) return layout;
  if (layout.kind === 'fields') return { ...layout, fields: layout.fields.map(splitTuples) };
  if (layout.kind !== 'rows' || layout.size > WIDEST_TUPLE) return layout;
  return fields(layout.length, null, positionsOf(layout).map(splitTuples), layout.validity);
}
