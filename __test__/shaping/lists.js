// Seeded nested lists, and the same lists in containers whose buffers hold more than they show.
import { inspect, isDeepStrictEqual } from 'node:util';
import { asarray, Column, Ragged, take, toArray } from 'deckle';
import { times } from '../model/draws.js';

export const small = (random) => random(9) - 3;

/** Lists `depth` levels deep. With `nulls`, about one item in six is null, at each level below the first. */
export function nested(random, depth, { leaf = small, nulls = false, longest = 4, length } = {}) {
  const item = (level) => {
    if (nulls && random(6) === 0) return null;
    return level === depth ? leaf(random) : times(random(longest + 1), () => item(level + 1));
  };
  return times(length ?? random(longest + 2), () => item(1));
}

/** Lists with the lengths and null lists of `x` down to `depth`, around new items. */
export function mapAt(x, depth, make) {
  return depth === 0 ? make(x) : (x?.map((item) => mapAt(item, depth - 1, make)) ?? null);
}

export const rectangle = (shape, leaf) =>
  shape.length === 0 ? leaf() : times(shape[0], () => rectangle(shape.slice(1), leaf));

const filled = (depth, leaf) => (depth === 0 ? leaf : [filled(depth - 1, leaf), filled(depth - 1, leaf)]);

/** A Column or a Ragged of `x`, as a slice of a longer one, so that no offset or bit starts at 0. */
export function packed(x, depth, dtype = 'float64') {
  const extra = filled(depth - 1, dtype === 'string' ? 'extra' : 7);
  const padded = [extra, extra, extra, ...x, extra];
  return (depth === 1 ? Column : Ragged).from(padded, { dtype }).slice(3, -1);
}

/** A Ragged over an NDArray's rows, with the rows at `nulls` null though they still hold values. */
export function withHiddenRows(rows, nulls) {
  return take(asarray(rows), Column.from(rows.map((_, at) => (nulls.includes(at) ? null : at))));
}

/** An NDArray of `x`, viewed backwards and with gaps along every axis. */
export function strided(x, shape, dtype = 'float64') {
  const spaced = (items, axis) =>
    axis === shape.length
      ? items
      : items.toReversed().flatMap((item) => [
          rectangle(
            shape.slice(axis + 1).map((n) => 2 * n),
            () => 9,
          ),
          spaced(item, axis + 1),
        ]);
  const flat = asarray([spaced(x, 0)].flat(Infinity), { dtype });
  return flat.reshape(shape.map((length) => 2 * length)).view(...shape.map(() => '::-2'));
}

/** Asserts that a result has these plain values. Ava compares large arrays slowly, so it sees only failures. */
export function agrees(t, actual, expected, input) {
  const values = toArray(actual);
  if (isDeepStrictEqual(values, expected)) t.pass();
  else t.deepEqual(values, expected, inspect(input, { depth: 5, maxArrayLength: 8, breakLength: Infinity }));
}
