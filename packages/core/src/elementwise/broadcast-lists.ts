/** The rule for lists: they line up from the outside, and an item stands against all below its partner. */
import type { ListPart } from '../../../bindings/loader.js';
import { NDArray } from '../arrays/ndarray.js';
import { fail } from '../errors.js';
import {
  depthOf,
  isNested,
  isValid,
  type Layout,
  type Leaves,
  type Lists,
  lists,
  nullCount,
  pathTo,
  type Rows,
  sizeOf,
  startOf,
} from '../layouts/layout.js';
import { itemsOf, offsetsOf, slice } from '../layouts/slice.js';
import { take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';
import { scalarSource } from './broadcast-axes.js';
import type { Alignment, Frame, Operand, Source } from './operands.js';

type Level = Rows | Lists;

/** An operand's items at the level that is being lined up. */
interface Part {
  readonly operand: Operand;
  layout: Layout;
  depth: number;
}

/** @internal Refuses two lists that stand against each other at `path`, such as `[1][0]`. */
export function lengthsDiffer(
  path: string,
  name: string,
  length: number,
  other: string,
  expected: number,
): never {
  const items = length === 1 ? 'item' : 'items';
  return fail('SHAPE', `${name}${path} has ${length} ${items}, ${other}${path} has ${expected}`);
}

function span(level: Level): number {
  return startOf(level, level.length) - startOf(level, 0);
}

function listPart(layout: Layout, isStrict: boolean): ListPart {
  return {
    offsets: layout.kind === 'lists' ? layout.offsets : undefined,
    size: layout.kind === 'rows' ? layout.size : undefined,
    validity: layout.validity ?? undefined,
    isStrict,
  };
}

/** The lists of the result at one level. The parts that have lists move down to their items. */
function descend(parts: readonly Part[], above: readonly Level[]): Level {
  const nested = parts.filter((part) => isNested(part.layout));
  const { length } = parts[0].layout;
  const described = parts.map(({ layout, operand }) => listPart(layout, operand.isStrict));
  const at = nested.length > 1 ? native.firstListMismatch(described, length) : -1;
  if (at >= 0) {
    const [first, ...rest] = nested.filter((part) => isValid(part.layout, at));
    const count = (part: Part): number => sizeOf(part.layout as Level, at);
    const odd = rest.find((part) => count(part) !== count(first)) ?? first;
    lengthsDiffer(pathTo(above, at), odd.operand.name, count(odd), first.operand.name, count(first));
  }
  let level = (nested.find((part) => part.layout.kind === 'lists') ?? nested[0]).layout as Level;
  const hasNulls = parts.some(
    ({ layout, operand }) => layout.validity && (operand.isStrict || isNested(layout)),
  );
  if (hasNulls) {
    const { offsets, validity } = native.mergeLists(described, length);
    level = lists(offsets, level.items, native.countBits(validity, length) < length ? validity : null);
  } else if (level.kind === 'lists') level = lists(offsetsOf(level), level.items);
  for (const part of nested) {
    const own = part.layout as Level;
    // The items stay in place unless a null has emptied one of these lists, or one must be filled with nulls.
    const isFilled = own.validity !== null && !part.operand.isStrict;
    const isKept = !hasNulls || (!isFilled && native.firstListMismatch(allLists(own, level), length) < 0);
    part.layout = isKept
      ? itemsOf(own)
      : take(own.items, native.mergedPositions(listPart(own, false), (level as Lists).offsets));
    part.depth++;
  }
  return level;
}

/** Two levels to compare by length alone, null or not. */
function allLists(a: Level, b: Level): ListPart[] {
  return [a, b].map((level) => ({ ...listPart(level, false), validity: undefined }));
}

function layoutOf({ name, form, data }: Operand): Layout {
  if (data instanceof NDArray) return data.toLayout(name);
  return form === 'plain' ? unify(data as Layout, name) : (data as Layout);
}

/** @internal Lines operands up. With `cuts`, their outer lists are cut to the shortest. */
export function alignLists(operands: readonly Operand[], cuts: boolean): Alignment {
  const parts: Part[] = [];
  for (const operand of operands)
    if (operand.form !== 'scalar') parts.push({ operand, layout: layoutOf(operand), depth: 0 });
  let size = parts.length > 0 ? parts[0].layout.length : 1;
  if (cuts) for (const part of parts) size = Math.min(size, part.layout.length);
  for (const part of parts) {
    if (cuts) part.layout = slice(part.layout, 0, size);
    else if (part.layout.length !== size)
      lengthsDiffer('', part.operand.name, part.layout.length, parts[0].operand.name, size);
  }
  const levels: Level[] = [];
  while (parts.some((part) => isNested(part.layout))) {
    const level = descend(
      parts.filter((part) => part.depth === levels.length),
      levels,
    );
    levels.push(level);
    size = span(level);
  }
  let next = 0;
  const sources = operands.map((operand): Source => {
    if (operand.form === 'scalar') return scalarSource(operand, 1);
    const part = parts[next++];
    const leaves = part.layout as Leaves;
    return part.depth === levels.length
      ? { walk: 'flat', leaves }
      : { walk: 'repeated', leaves, level: part.depth };
  });
  return { frame: { shape: [size], levels }, sources };
}

/** @internal The values of `out`, in place. Its lists must be those of the frame. */
export function leavesWithin({ shape, levels }: Frame, out: Operand): Source {
  let layout = layoutOf(out);
  if (depthOf(layout) !== levels.length + 1)
    fail('SHAPE', `out has ${depthOf(layout)} levels, but the result has ${levels.length + 1}`);
  const length = levels[0]?.length ?? shape[0];
  if (layout.length !== length) lengthsDiffer('', 'out', layout.length, 'the result', length);
  for (const [depth, level] of levels.entries()) {
    const own = layout as Level;
    const at = native.firstListMismatch(allLists(own, level), level.length);
    if (at >= 0)
      lengthsDiffer(
        pathTo(levels.slice(0, depth), at),
        'out',
        sizeOf(own, at),
        'the result',
        sizeOf(level, at),
      );
    if (own.validity || level.validity) {
      const { validity } = native.mergeLists([listPart(own, true), listPart(level, true)], level.length);
      const either = nullCount({ ...level, validity });
      if (either !== nullCount(own) || either !== nullCount(level))
        fail('TYPE', 'out must have null lists where the result has them, and nowhere else');
    }
    layout = itemsOf(own);
  }
  return { walk: 'flat', leaves: layout as Leaves };
}
