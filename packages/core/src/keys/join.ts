import { NDArray } from '../arrays/ndarray.js';
import type { Data, Positions } from '../arrays/types.js';
import { wire } from '../arrays/wire.js';
import { native } from '../native.js';
import { flag, oneOf, readOptions } from '../options.js';
import { pairWith } from './pairing.js';
import { type AxisOption, readKeys, writeInts } from './read.js';

export interface JoinOptions extends AxisOption {
  /** Which rows with no partner are kept: none (`'inner'`, the default), the left side's, or all. */
  how?: 'inner' | 'left' | 'outer';
  /** Lets keys that hold a null join. As in SQL, by default they join nothing. */
  nullsEqual?: boolean;
}

/**
 * The positions of each pair of equal keys, with -1 for no partner. Pairs come by left position, then by
 * right, and unmatched right rows last.
 */
export function join<L extends Data>(
  left: L,
  right: Data,
  options?: JoinOptions,
): { left: Positions<L>; right: Positions<L> } {
  const { how, nullsEqual, axis } = readOptions(options, ['how', 'nullsEqual', 'axis']);
  const [kept, withNulls] = [oneOf(how, 'how', ['inner', 'left', 'outer']), flag(nullsEqual, 'nullsEqual')];
  const keys = readKeys(left, 'left', axis);
  const partners = pairWith(keys, readKeys(right, 'right', right instanceof NDArray ? axis : undefined));
  const [lefts, rights] = native.join(wire(keys.split), wire(partners.split), kept, withNulls);
  return { left: writeInts(lefts, keys), right: writeInts(rights, keys) } as never;
}
