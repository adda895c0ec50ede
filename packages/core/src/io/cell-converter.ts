/** Gives the columns of a table in memory, or the arrays of an NPZ file, the types that are asked for. */
import { unwire, wire } from '../arrays/wire.js';
import { type Layout, mapInnermost } from '../layouts/layout.js';
import type { native } from '../native.js';
import type { ColumnType } from './column-types.js';

/** A column as another type. `passed` rows came before it. */
export function withType(
  column: Layout,
  type: ColumnType | undefined,
  name: string,
  converter: native.CellConverter,
  passed = 0,
): Layout {
  return type ? unwire(converter.convert(wire(column, true), name, type, 'row', passed + 1)) : column;
}

/** An array of any shape with its innermost items converted. */
export function withItemType(
  array: Layout,
  type: ColumnType | undefined,
  name: string,
  converter: native.CellConverter,
): Layout {
  if (!type) return array;
  const itemType = type.replace(/(\[\])+$/, '');
  return mapInnermost(array, (items) =>
    unwire(converter.convert(wire(items, true), name, itemType, 'item', 0)),
  );
}
