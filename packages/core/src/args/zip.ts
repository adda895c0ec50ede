import { isOptions } from '../elementwise/apply.js';
import type { Unwrapped } from '../elementwise/scalar.js';
import { leafOf } from '../elementwise/zip-leaves.js';
import { fail } from '../errors.js';
import { oneOf, readOptions } from '../options.js';
import { isScalar, knownLength } from './scalars.js';

/** What `zip` does with iterables of unequal length. */
export interface ZipOptions {
  /** `'equal'`, the default, makes it an error; `'shortest'` stops when the first one ends. */
  lengths?: 'equal' | 'shortest';
}

type Zipped<T> = T extends Iterable<infer Item> & object ? Item : Unwrapped<T>;
type Tuples<Items> = Generator<{ -readonly [K in keyof Items]: Zipped<Items[K]> }, void, undefined>;

function checkKnownLengths(items: readonly unknown[]): void {
  const lengths = items.map((item, at) =>
    isScalar(item) ? undefined : knownLength(item as object, `items[${at}]`),
  );
  const model = lengths.findIndex((length) => length !== undefined);
  const odd = lengths.findIndex((length) => length !== undefined && length !== lengths[model]);
  if (odd >= 0)
    fail('SHAPE', `items[${odd}] has ${lengths[odd]} items, but items[${model}] has ${lengths[model]}`);
}

function* tuples(items: readonly unknown[], isCut: boolean): Generator<unknown[], void, undefined> {
  const repeated = items.map((item) => (isScalar(item) ? leafOf(item) : undefined));
  if (items.every(isScalar)) {
    if (items.length > 0) yield repeated;
    return;
  }
  if (!isCut) checkKnownLengths(items);
  const open = new Map<number, Iterator<unknown>>();
  try {
    for (const [at, item] of items.entries())
      if (!isScalar(item)) open.set(at, (item as Iterable<unknown>)[Symbol.iterator]());
    for (let count = 0; ; count++) {
      const tuple = repeated.slice();
      let [ended, longer] = [-1, -1];
      for (const [at, iterator] of open) {
        const step = iterator.next();
        if (step.done) {
          open.delete(at);
          if (isCut) return;
          ended = at;
        } else {
          tuple[at] = step.value;
          longer = at;
        }
      }
      if (longer < 0) return;
      if (ended >= 0) fail('SHAPE', `items[${ended}] has ${count} items, but items[${longer}] has more`);
      yield tuple;
    }
  } finally {
    for (const iterator of open.values()) iterator.return?.();
  }
}

/**
 * Tuples of one item from each iterable, made as they are asked for. Scalars, strings and `scalar(x)` repeat,
 * and give one tuple if there is nothing else. Unequal lengths are an error, unless `{ lengths: 'shortest' }`.
 * @example [...zip([1, 2], 'ab', scalar([0]))]; // [[1, 'ab', [0]], [2, 'ab', [0]]]
 */
export function zip<Items extends unknown[]>(
  ...items: [...Items, Required<ZipOptions> | Record<string, never>]
): Tuples<Items>;
export function zip<Items extends unknown[]>(...items: Items): Tuples<Items>;
export function zip(...items: unknown[]): Generator<unknown[], void, undefined> {
  const options = isOptions(items.at(-1)) ? (items.pop() as ZipOptions) : undefined;
  const { lengths } = readOptions(options, ['lengths']);
  return tuples(items, oneOf(lengths, 'lengths', ['equal', 'shortest']) === 'shortest');
}
