import { type ColumnDType, type DType, type FixedDType, isWide } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { allocate } from '../memory.js';
import { concatenate } from './concatenate.js';
import { commonDType, convertUnrounded, firstMisfit } from './convert.js';
import { decodeItem, firstValue } from './decode.js';
import {
  type Fields,
  isNested,
  isValid,
  type Layout,
  type Leaves,
  type Lists,
  type Mixed,
  mapInnermost,
  type Numbers,
  nullCount,
  numbers,
  type Rows,
  rows,
  strings,
} from './layout.js';
import { itemsOf } from './slice.js';
import { sequence, take } from './take.js';

/** Records of `re` and `im` as complex numbers. */
export function asComplex(layout: Fields): Numbers | undefined {
  const parts = ['re', 'im'].map((name) => layout.fields[layout.names?.indexOf(name) ?? -1]);
  const isReal = (part?: Layout): boolean =>
    part?.kind === 'numbers' && part.dtype === 'float64' && nullCount(part) === nullCount(layout);
  if (layout.fields.length !== 2 || !parts.every(isReal)) return undefined;
  const [re, im] = parts.map((part) => (part as Numbers).data as Float64Array);
  const data = allocate('complex128', 2 * layout.length);
  for (let at = 0; at < layout.length; at++) {
    data[2 * at] = re[at];
    data[2 * at + 1] = im[at];
  }
  return numbers('complex128', data, layout.validity);
}

function leavesOf(layout: Leaves | Fields, name: string): Leaves {
  if (layout.kind !== 'fields') return layout;
  return (
    asComplex(layout) ??
    fail('TYPE', `${name} holds the record ${show(firstValue(layout))} where a value is expected`)
  );
}

function convertLeaves(layout: Leaves, dtype: ColumnDType, name: string): Leaves {
  if (layout.kind === 'strings' && dtype === 'string') return layout;
  if (nullCount(layout) === layout.length) {
    const none =
      dtype === 'string' ? strings(new Uint8Array(0), new Int32Array(1)) : numbers(dtype, allocate(dtype, 0));
    return take(none, sequence(layout.length, -1, 0));
  }
  if (layout.kind === 'strings' || dtype === 'string' || (layout.dtype === 'date' && dtype !== 'date')) {
    fail('TYPE', `${name} holds ${show(firstValue(layout))}, which is not of dtype ${dtype}`);
  }
  return convertUnrounded(layout, dtype, name);
}

function commonOf(parts: readonly Leaves[], name: string): FixedDType {
  const odd = parts.find((part) => part.kind === 'strings' || part.dtype === 'date');
  if (odd) {
    const [a, b] = [parts.find((part) => part !== odd) as Leaves, odd].map((part) => show(firstValue(part)));
    fail('TYPE', `${name} mixes ${a} and ${b}; its values must be of one kind`);
  }
  const dtype = commonDType(parts as Numbers[]);
  if (dtype) return dtype;
  const wide = (parts as Numbers[]).find(
    (part) => isWide(part.dtype) && firstMisfit(part, 'float64') >= 0,
  ) as Numbers;
  const value = wide.data[firstMisfit(wide, 'float64')];
  return fail(
    'RANGE',
    `${name} holds ${value}n, which float64 would round, beside numbers that ${wide.dtype} cannot hold`,
  );
}

function merge(layout: Mixed, name: string, dtype: ColumnDType | undefined): Layout {
  const nested = layout.variants.find(isNested);
  if (nested) {
    const [a, b] = [layout.variants.find((variant) => variant !== nested) as Layout, nested].map((part) =>
      decodeItem(part, 0),
    );
    fail('SHAPE', `${name} mixes ${show(a)} and ${show(b)}; its values must all be at one depth`);
  }
  const variants = layout.variants.map((variant) => leavesOf(variant as Leaves | Fields, name));
  const target = dtype ?? commonOf(variants, name);
  let total = 0;
  const starts = variants.map(({ length }) => {
    total += length;
    return total - length;
  });
  const positions = layout.positions.map((position, at) =>
    position < 0 ? -1 : starts[layout.tags[at]] + position,
  );
  return take(concatenate(variants.map((variant) => convertLeaves(variant, target, name))), positions);
}

/**
 * Lists whose innermost items are all of one dtype: `dtype` if given, or else one that holds them exactly.
 * `{ re, im }` becomes complex. Other records, uneven depth and unlike kinds are errors.
 */
export function unify(layout: Layout, name: string, dtype?: ColumnDType): Layout {
  return mapInnermost(layout, (items) => {
    if (items.kind === 'mixed') return merge(items, name, dtype);
    const leaves = leavesOf(items, name);
    return dtype === undefined ? leaves : convertLeaves(leaves, dtype, name);
  });
}

/** As `unify`, for numbers or booleans in lists of equal lengths, with no nulls: what an NDArray can hold. */
export function regular(layout: Layout, name: string, dtype?: DType): Layout {
  const settle = (level: Layout, axis: number): Layout => {
    if (nullCount(level) > 0) fail('TYPE', `${name} holds a null, which typed arrays and NDArrays cannot`);
    if (isNested(level)) {
      const even = evenRows(level, name, axis + 1);
      return { ...even, validity: null, items: settle(even.items, axis + 1) };
    }
    if (level.kind !== 'numbers' || level.dtype === 'date') {
      const kind = level.kind === 'strings' ? 'strings' : 'dates';
      fail(
        'TYPE',
        `${name} must hold numbers or booleans, but holds ${kind}, such as ${show(firstValue(level))}`,
      );
    }
    return numbers(level.dtype, level.data);
  };
  return settle(unify(layout, name, dtype), 0);
}

/** Lists as rows, or a `SHAPE` error if their lengths differ. A null list counts as being of any length. */
export function evenRows(layout: Rows | Lists, name: string, axis: number): Rows {
  if (layout.kind === 'rows') return layout;
  const { offsets, length } = layout;
  let size = -1;
  for (let at = 0; at < length; at++) {
    if (!isValid(layout, at)) continue;
    const count = offsets[at + 1] - offsets[at];
    if (size >= 0 && count !== size) {
      fail('SHAPE', `${name} is ragged: along axis ${axis} it has lists of ${size} and of ${count} items`);
    }
    size = count;
  }
  size = Math.max(size, 0);
  if (layout.validity === null) return rows(length, size, itemsOf(layout));
  const positions = allocate('int32', length * size).fill(-1);
  for (let at = 0; at < length; at++) {
    if (isValid(layout, at)) for (let i = 0; i < size; i++) positions[at * size + i] = offsets[at] + i;
  }
  return rows(length, size, take(layout.items, positions), layout.validity);
}
