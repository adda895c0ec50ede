/** The type of the items of an array that may have any shape, as those of an NPZ file do. */
import { type Layout, mapInnermost } from '../layouts/layout.js';
import type { ColumnType } from './column-types.js';
import type { Converter } from './converter.js';

/** The array with its innermost items converted, if a type is asked for. */
export function withItemType(
  array: Layout,
  type: ColumnType | undefined,
  name: string,
  converter: Converter,
): Layout {
  if (!type) return array;
  const itemType = type.replace(/(\[\])+$/, '') as ColumnType;
  const locate = (item: number): string => `item ${item}`;
  return mapInnermost(array, (items) => converter.convert(items, itemType, { name, locate }));
}
