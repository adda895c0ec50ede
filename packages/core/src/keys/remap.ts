import type { Data, IfPlain, ItemOf, Nested, NestedBy, Same } from '../arrays/types.js';
import { fail, show } from '../errors.js';
import { concatenate } from '../layouts/concatenate.js';
import { convert, firstMisfit } from '../layouts/convert.js';
import { decodeItem, firstValue } from '../layouts/decode.js';
import { innermost, isNested, type Layout, mapInnermost } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { native } from '../native.js';
import { oneOf, readOptions } from '../options.js';
import { firstPositions } from './lookup.js';
import { pairWith, storedLike } from './pairing.js';
import { checkFound, mapQueries, readQueries } from './queries.js';
import { type Keys, readKeys, writeKeys } from './read.js';
import type { Levels } from './types.js';

export interface RemapOptions {
  /** What becomes of a key that `from` lacks: it is kept (the default), or is a `KEY` error. */
  missing?: 'keep' | 'throw';
}

/** `I` with keys of `F` replaced by those of `T`. */
export type Remapped<I, F, T> =
  Levels<F, I> extends infer N extends number
    ? number extends N
      ? IfPlain<I, ItemOf<T> | Nested<ItemOf<T>>, Same<I>>
      : N extends 0
        ? ItemOf<T>
        : IfPlain<I, NestedBy<ItemOf<T>>[N], Same<I>>
    : never;

/** Plain numbers in the dtype of the input, if it holds them all: they have no dtype of their own to keep. */
function inDTypeOf(replacements: Layout, input: Layout): Layout {
  const model = innermost(input);
  return mapInnermost(replacements, (items) => {
    const isNumeric =
      items.kind === 'numbers' &&
      items.dtype === 'float64' &&
      model.kind === 'numbers' &&
      /int|float/.test(model.dtype);
    return isNumeric && firstMisfit(items, model.dtype) < 0 ? convert(items, model.dtype) : items;
  });
}

/** Refuses to keep a key among replacements of another kind. */
function checkKept(input: Keys, to: Keys, positions: Int32Array): void {
  const [own, other] = [input.kinds.scalar, to.kinds.scalar];
  if (!own || !other || own.family === other.family) return;
  const [example, replacement] = [firstValue(own.layout), firstValue(other.layout)];
  if (example === undefined || replacement === undefined) return;
  const kept = decodeItem(input.layout, positions.indexOf(-1));
  fail(
    'TYPE',
    `from lacks ${show(kept)}, which cannot be kept: input holds values such as ${show(example)}, and to values of another kind, such as ${show(replacement)}`,
  );
}

/**
 * The input with each key that is in `from` replaced by the one at the same position in `to`. The dtype
 * widens if a replacement needs it.
 */
export function remap<I, F extends Data, T extends Data>(
  input: I,
  from: F,
  to: T,
  options?: RemapOptions,
): Remapped<I, F, T> {
  const throws = oneOf(readOptions(options, ['missing']).missing, 'missing', ['keep', 'throw']) === 'throw';
  const [keys, targets] = [readKeys(from, 'from'), readKeys(to, 'to')];
  if (targets.layout.length !== keys.layout.length) {
    fail('SHAPE', `to has ${targets.layout.length} keys, but from has ${keys.layout.length}`);
  }
  const queries = readQueries(input, 'input', keys);
  const result = mapQueries(keys, queries, (batch) => {
    const positions = firstPositions(keys, batch);
    if (throws) checkFound(positions, batch, keys);
    const isWhole = throws || !positions.includes(-1);
    const byName = batch.layout.kind === 'fields' && targets.layout.kind === 'fields';
    if (!isWhole) checkKept(batch, targets, positions);
    const given =
      isWhole && !byName
        ? targets.layout
        : storedLike(pairWith({ ...batch, form: 'plain' }, targets).layout, batch.layout);
    const replacements =
      targets.form === 'plain' && batch.form !== 'plain' ? inDTypeOf(given, batch.layout) : given;
    if (isWhole && batch.layout.length > 0) return take(replacements, positions);
    return take(concatenate([replacements, batch.layout]), native.orElse(positions, replacements.length, 1));
  });
  const { form, single, layout } = queries;
  if (single)
    return (
      isNested(result) && form !== 'scalar'
        ? writeKeys(itemsOf(result), { form, axis: 0 })
        : decodeItem(result, 0)
    ) as never;
  if (result.kind !== 'fields' || layout.kind !== 'fields')
    return writeKeys(result, { form, axis: 0 }) as never;
  // Fields were matched in the order of `from`, and go back to that of the input.
  const members = (layout.names ?? []).map((name) => result.fields[result.names?.indexOf(name) ?? 0]);
  return writeKeys({ ...result, names: layout.names, fields: members }, { form, axis: 0 }) as never;
}
