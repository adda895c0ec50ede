/** Parquet and Arrow IPC. The first values of each column fix its type. */
import { fail, show } from '../../errors.js';
import { familyOf } from '../../layouts/concatenate.js';
import { convert, firstMisfit } from '../../layouts/convert.js';
import { firstValue } from '../../layouts/decode.js';
import { innermost, isNested, type Layout, nullCount } from '../../layouts/layout.js';
import { asLists } from '../../layouts/slice.js';
import { clone, sequence, take } from '../../layouts/take.js';
import { evenRows, unify } from '../../layouts/unify.js';
import { native } from '../../native.js';
import { asText } from '../converter.js';
import { send } from '../trees.js';
import { tabulate } from './tabulate.js';
import { parts, valuesIn } from './text.js';

/** The most values that are held back until every column has shown its type. */
const WAITING_VALUES = 1 << 22;

/** Values of several kinds share a dtype if one holds them all, and are otherwise written as text. */
function unmixed(layout: Layout): Layout {
  if (layout.kind === 'fields') return { ...layout, fields: layout.fields.map(unmixed) };
  if (isNested(layout)) return { ...layout, items: unmixed(layout.items) };
  if (layout.kind !== 'mixed') return layout;
  try {
    return layout.variants.every((it) => familyOf(it) === 'number') ? unify(layout, 'data') : asText(layout);
  } catch {
    return asText(layout);
  }
}

/** A later batch in the types of the first. */
function conformed(layout: Layout, model: Layout, name: string): Layout {
  if (nullCount(layout) === layout.length) return take(model, sequence(layout.length, -1, 0));
  if (model.kind === 'strings') return asText(layout);
  if (isNested(model) && isNested(layout)) {
    const shaped = model.kind === 'rows' ? evenRows(layout, name, 1) : asLists(layout);
    if (
      isNested(shaped) &&
      (shaped.kind === 'lists' || (model.kind === 'rows' && shaped.size === model.size))
    )
      return { ...shaped, items: conformed(shaped.items, model.items, name) };
  } else if (familyOf(layout) === familyOf(model)) {
    if (layout.kind === 'fields' && model.kind === 'fields')
      return {
        ...layout,
        fields: layout.fields.map((it, at) => conformed(it, model.fields[at], layout.names?.[at] ?? name)),
      };
    if (layout.kind === 'numbers' && model.kind === 'numbers' && firstMisfit(layout, model.dtype) < 0)
      return convert(layout, model.dtype);
  }
  const leaves = innermost(model);
  const type = leaves.kind === 'numbers' ? leaves.dtype : leaves.kind;
  return fail(
    'TYPE',
    `the column ${show(name)} held ${type} in the first batch, which does not fit a later one that starts ${show(firstValue(layout))}; set its type with the option \`types\``,
  );
}

/** Whether some part holds only the nulls that stand for values of no known type. */
function isUntyped(layout: Layout): boolean {
  if (layout.kind === 'fields') return layout.fields.some(isUntyped);
  if (isNested(layout)) return isUntyped(layout.items);
  return layout.kind === 'numbers' && layout.dtype === 'float64' && nullCount(layout) === layout.length;
}

/** The types of one batch, with those that it does not show taken from another. Lengths are not kept. */
function completed(model: Layout, other: Layout): Layout {
  if (!isUntyped(model)) return model;
  if (model.kind === 'fields' && other.kind === 'fields' && familyOf(model) === familyOf(other))
    return { ...model, fields: model.fields.map((field, at) => completed(field, other.fields[at])) };
  if (isNested(model) && isNested(other)) return { ...model, items: completed(model.items, other.items) };
  return model.kind === 'numbers' ? other : model;
}

/** Tables that all have the same types. The first ones wait, for a while, until each column has shown its own. */
async function* alike(batches: AsyncIterable<Layout>): AsyncGenerator<Layout> {
  const waiting: Layout[] = [];
  let model: Layout | undefined;
  let values = 0;
  const released = (): Layout[] => {
    const types = take(model as Layout, sequence(0));
    return waiting.splice(0).map((table) => conformed(table, types, 'data'));
  };
  for await (const batch of batches) {
    const table = unmixed({ ...tabulate(batch), validity: null });
    if (table.kind === 'fields' && table.fields.length === 0)
      fail('SHAPE', 'a table with no columns cannot be written');
    if (values <= WAITING_VALUES) model = model ? completed(model, table) : table;
    values = isUntyped(model as Layout) ? values + valuesIn(table) : Infinity;
    // The caller may reuse the buffers of a batch once the next is asked for.
    waiting.push(values > WAITING_VALUES ? table : clone(table));
    if (values > WAITING_VALUES) yield* released();
  }
  if (model) yield* released();
}

export async function* encodeColumnar(
  batches: AsyncIterable<Layout>,
  isParquet: boolean,
  compression: string | undefined,
): AsyncGenerator<Uint8Array> {
  const writer = new native.ColumnarWriter(isParquet, compression);
  try {
    for await (const table of alike(batches)) {
      for (const part of table.length > 0 ? parts(table) : [table]) yield writer.write(...send(part));
    }
    yield writer.finish();
  } finally {
    writer.close();
  }
}
