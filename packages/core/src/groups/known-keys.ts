/** Numbers the keys of a stream in the order that they are first seen. */

import { write } from '../arrays/write.js';
import { checkRows } from '../errors.js';
import { groupLayout } from '../keys/grouping.js';
import { KeyIndex } from '../keys/key-index.js';
import { concatenate } from '../layouts/concatenate.js';
import type { Layout } from '../layouts/layout.js';
import { take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { native } from '../native.js';

interface Level {
  readonly keys: Layout;
  readonly index: KeyIndex;
}

/** Batches may hold a field in differing dtypes, which joining brings to one. */
function joined(parts: readonly Layout[]): Layout {
  const all = concatenate(parts);
  return all.kind === 'fields'
    ? { ...all, fields: all.fields.map((it, at) => unify(it, `${all.names?.[at]}`)) }
    : all;
}

/**
 * An index cannot grow, so new keys make a new level, and levels merge as a binary counter carries. Each key
 * is thus indexed a logarithmic number of times.
 */
export class KnownKeys {
  size = 0;
  readonly #levels: Level[] = [];
  /** Lookups that had to go past the first level, since it was built. */
  #detours = 0;

  /** The number of each key. */
  ids(keys: Layout): Int32Array {
    const ids = this.#find(keys, 0, 0);
    const levels = this.#levels;
    let from = levels.length - 1;
    for (let size = levels[from]?.keys.length; from > 0 && 2 * size >= levels[from - 1].keys.length; )
      size += levels[--from].keys.length;
    if (this.#detours > this.size) from = 0;
    if (from >= 0 && from < levels.length - 1) {
      const merged = joined(levels.slice(from).map((level) => level.keys));
      for (const level of levels.splice(from)) level.index.dispose();
      this.#push(merged);
    }
    if (from === 0) this.#detours = 0;
    return ids;
  }

  /** All the keys, by number. `none` stands in if there are none. */
  keys(none: Layout): Layout {
    return this.size === 0 ? none : joined(this.#levels.map((level) => level.keys));
  }

  #push(keys: Layout): void {
    this.#levels.push({ keys, index: new KeyIndex(write(keys, 'column') as object) });
  }

  /** `base` is the number of the level's first key. */
  #find(keys: Layout, depth: number, base: number): Int32Array {
    if (keys.length === 0) return new Int32Array(0);
    const level = this.#levels[depth];
    const found = level
      ? (level.index.indices(write(keys, 'column')) as unknown as Int32Array)
      : this.#add(keys);
    const misses = native.positionsWhere(found, -1, true);
    if (base > 0) for (let at = 0; at < found.length; at++) found[at] += base;
    if (misses.length === 0) return found;
    if (this.#levels[depth + 1]) this.#detours += misses.length;
    const rest = misses.length === keys.length ? keys : take(keys, misses);
    const later = this.#find(rest, depth + 1, base + level.keys.length);
    for (let at = 0; at < misses.length; at++) found[misses[at]] = later[at];
    return found;
  }

  #add(keys: Layout): Int32Array {
    const grouping = groupLayout(keys, false);
    this.size = checkRows(this.size + grouping.count, 'the result');
    this.#push(grouping.keys);
    return native.slots(grouping.ids, 1);
  }
}
