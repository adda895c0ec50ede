/** Parquet and Arrow IPC. The first batch fixes the types. */
import { fail, show } from '../../errors.js';
import { familyOf } from '../../layouts/concatenate.js';
import { convert, firstMisfit } from '../../layouts/convert.js';
import { firstValue } from '../../layouts/decode.js';
import { innermost, isNested, type Layout, nullCount } from '../../layouts/layout.js';
import { asLists, slice } from '../../layouts/slice.js';
import { sequence, take } from '../../layouts/take.js';
import { evenRows, unify } from '../../layouts/unify.js';
import { native } from '../../native.js';
import { asText } from '../converter.js';
import { send } from '../trees.js';
import { tabulate } from './tabulate.js';
import { parts } from './text.js';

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

export async function* encodeColumnar(
  batches: AsyncIterable<Layout>,
  isParquet: boolean,
): AsyncGenerator<Uint8Array> {
  const writer = new native.ColumnarWriter(isParquet);
  let model: Layout | undefined;
  try {
    for await (const batch of batches) {
      const given = unmixed({ ...tabulate(batch), validity: null });
      if (given.kind === 'fields' && given.fields.length === 0)
        fail('SHAPE', 'a table with no columns cannot be written');
      const table: Layout = model ? conformed(given, model, 'data') : given;
      model ??= take(table, sequence(0));
      for (const part of table.length > 0 ? parts(table) : [slice(table, 0, 0)])
        yield writer.write(...send(part));
    }
    yield writer.finish();
  } finally {
    writer.close();
  }
}
