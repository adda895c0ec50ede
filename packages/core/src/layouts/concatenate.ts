import { checkRows } from '../errors.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { commonDType, convert } from './convert.js';
import {
  type Fields,
  fields,
  isNested,
  type Layout,
  type Lists,
  lists,
  type Mixed,
  mixed,
  type Numbers,
  nullCount,
  numbers,
  type Rows,
  rows,
  type Strings,
  strings,
} from './layout.js';
import { itemsOf, offsetsOf } from './slice.js';
import { sequence, take } from './take.js';

/** What kind of thing the items are. Layouts of one family join into one layout. */
export function familyOf(layout: Layout): string {
  if (layout.kind === 'numbers')
    return layout.dtype === 'bool' || layout.dtype === 'date' ? layout.dtype : 'number';
  if (layout.kind === 'fields') return JSON.stringify(layout.names ?? layout.fields.length);
  return isNested(layout) ? 'lists' : layout.kind;
}

function total(parts: readonly { readonly length: number }[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

/** Parts that share no layout keep theirs, as the variants of a mixed one. */
function joinMixed(parts: readonly Layout[], length: number): Mixed {
  const families = new Map<string, { tag: number; length: number; members: Layout[] }>();
  const [tags, positions] = [allocate('uint8', length), allocate('int32', length)];
  let at = 0;
  for (const part of parts) {
    const places = (part.kind === 'mixed' ? part.variants : [part]).map((variant) => {
      const key = variant.kind === 'numbers' ? variant.dtype : familyOf(variant);
      const family = families.get(key) ?? { tag: families.size, length: 0, members: [] };
      families.set(key, family);
      family.members.push(variant);
      family.length += variant.length;
      return { tag: family.tag, start: family.length - variant.length };
    });
    for (let i = 0; i < part.length; i++, at++) {
      const position = part.kind === 'mixed' ? part.positions[i] : i;
      const place = places[part.kind === 'mixed' && position >= 0 ? part.tags[i] : 0];
      tags[at] = place.tag;
      positions[at] = position < 0 ? -1 : place.start + position;
    }
  }
  return mixed(
    tags,
    positions,
    [...families.values()].map((family) => concatenate(family.members)),
  );
}

/**
 * The items of one or more layouts in a new one, each keeping its exact value. Items that fit no one
 * layout give a mixed one, which `unify` refuses with the reason.
 */
export function concatenate(given: readonly Layout[]): Layout {
  const length = checkRows(total(given), 'the result');
  // A part with no values has no say in the kind. It becomes nulls of a part that has.
  const isBlank = (part: Layout): boolean => nullCount(part) === part.length;
  const model = given.find((part) => !isBlank(part)) ?? given[0];
  const fits = (part: Layout): boolean =>
    !isBlank(part) || (part.length === 0 && familyOf(part) === familyOf(model));
  const parts = given.map((part) => (fits(part) ? part : take(model, sequence(part.length, -1, 0))));
  if (model.kind === 'mixed' || parts.some((part) => familyOf(part) !== familyOf(model)))
    return joinMixed(parts, length);

  const validity = parts.some((part) => part.validity !== null)
    ? native.concatenateBits(
        parts.map((part) => part.validity),
        parts.map(() => 0),
        parts.map((part) => part.length),
      )
    : null;
  switch (model.kind) {
    case 'numbers': {
      const dtype = commonDType(parts as Numbers[]);
      if (dtype === undefined) return joinMixed(parts, length);
      return numbers(
        dtype,
        native.chainValues(parts.map((part) => convert(part as Numbers, dtype).data)),
        validity,
      );
    }
    case 'strings': {
      const texts = parts as Strings[];
      const offsets = native.chainOffsets(texts.map((part) => part.offsets));
      const bytes = texts.map((part) => part.bytes.subarray(part.offsets[0], part.offsets[part.length]));
      return strings(native.chainValues(bytes) as Uint8Array, offsets, validity);
    }
    case 'fields': {
      const members = model.fields.map((_, at) =>
        concatenate(parts.map((part) => (part as Fields).fields[at])),
      );
      return fields(length, model.names, members, validity);
    }
    default: {
      const nested = parts as (Rows | Lists)[];
      const items = concatenate(nested.map((part) => itemsOf(part)));
      const size = model.kind === 'rows' ? model.size : -1;
      const isRegular =
        size >= 0 &&
        nested.every((part) => part.length === 0 || (part.kind === 'rows' && part.size === size));
      return isRegular
        ? rows(length, size, items, validity)
        : lists(native.chainOffsets(nested.map(offsetsOf)), items, validity);
    }
  }
}
