/** The kind of value at each place in a key. The kernels see booleans and dates as numbers, so kinds are checked here. */
import { fail, show } from '../errors.js';
import { familyOf } from '../layouts/concatenate.js';
import { decodeItem, firstValue } from '../layouts/decode.js';
import { isNested, isValid, type Layout, type Leaves, startOf } from '../layouts/layout.js';
import { itemsOf } from '../layouts/slice.js';
import { mixesKinds } from './tuples.js';

export interface Kinds {
  /** The scalars here: one of them if `at` is given. */
  scalar?: { readonly family: string; readonly layout: Leaves; readonly at?: number };
  /** What is at every position of the lists here. */
  each?: Kinds;
  /** What is at each position, where that varies. */
  positions?: Kinds[];
  names?: readonly string[] | null;
}

type Sample = NonNullable<Kinds['scalar']>;

function sampleValue({ layout, at }: Sample): unknown {
  return at === undefined ? firstValue(layout) : decodeItem(layout, at);
}

function step({ names }: Kinds, at: number): string {
  return names ? `.${names[at]}` : `[${at}]`;
}

/** Adds one item to what is known of its place. */
function visit(kinds: Kinds, layout: Layout, at: number, path: () => string): void {
  if (!isValid(layout, at)) return;
  if (layout.kind === 'mixed') visit(kinds, layout.variants[layout.tags[at]], layout.positions[at], path);
  else if (layout.kind === 'numbers' || layout.kind === 'strings') {
    kinds.scalar ??= { family: familyOf(layout), layout, at };
    if (kinds.scalar.family !== familyOf(layout)) {
      fail(
        'TYPE',
        `${path()} mixes ${show(sampleValue(kinds.scalar))} and ${show(decodeItem(layout, at))}; the values of one field must be of one kind`,
      );
    }
  } else {
    kinds.positions ??= [];
    const isRow = layout.kind === 'fields';
    if (isRow) kinds.names = layout.names;
    const count = isRow ? layout.fields.length : startOf(layout, at + 1) - startOf(layout, at);
    for (let place = 0; place < count; place++) {
      kinds.positions[place] ??= {};
      const below = (): string => path() + step(kinds, place);
      if (isRow) visit(kinds.positions[place], layout.fields[place], at, below);
      else visit(kinds.positions[place], layout.items, startOf(layout, at) + place, below);
    }
  }
}

/** The kinds in some keys, or a `TYPE` error if one field mixes two. */
export function kindsOf(layout: Layout, name: string): Kinds {
  if (layout.kind === 'numbers' || layout.kind === 'strings')
    return { scalar: { family: familyOf(layout), layout } };
  if (layout.kind === 'fields') {
    const { names } = layout;
    return { names, positions: layout.fields.map((field, at) => kindsOf(field, name + step({ names }, at))) };
  }
  if (isNested(layout) && !mixesKinds(layout)) return { each: kindsOf(itemsOf(layout), name) };
  if (layout.kind === 'mixed' && !mixesKinds(layout)) return kindsOf(layout.variants[0], name);
  const [kinds, path] = [{}, (): string => name];
  for (let at = 0; at < layout.length; at++) visit(kinds, layout, at, path);
  return kinds;
}

/** What is at one position of the lists. Its sample comes from that position of the first list, if it can. */
function kindsAt({ each, positions }: Kinds, at: number): Kinds | undefined {
  const scalar = each?.scalar;
  const isSample = scalar && at < scalar.layout.length && isValid(scalar.layout, at);
  return isSample ? { scalar: { ...scalar, at } } : (each ?? positions?.[at]);
}

/** Refuses two sets of keys that have different kinds of value at the same place. */
export function checkKinds(a: Kinds, b: Kinds, nameOfA: string, nameOfB: string): void {
  if (a.scalar && b.scalar && a.scalar.family !== b.scalar.family) {
    const [x, y] = [sampleValue(a.scalar), sampleValue(b.scalar)];
    if (x !== undefined && y !== undefined) {
      fail(
        'TYPE',
        `${nameOfB} holds ${show(y)} where ${nameOfA} holds ${show(x)}; values of different kinds never match`,
      );
    }
  }
  const count = Math.max(a.positions?.length ?? 1, b.positions?.length ?? 1);
  for (let at = 0; at < count; at++) {
    const [x, y] = [kindsAt(a, at), kindsAt(b, at)];
    if (x && y)
      checkKinds(x, y, a.each ? nameOfA : nameOfA + step(a, at), b.each ? nameOfB : nameOfB + step(b, at));
  }
}
