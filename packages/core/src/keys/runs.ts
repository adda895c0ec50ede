/** Sorted or clustered JS strings. Comparing one with the last costs a fraction of encoding it. */
import { typedDType } from '../dtypes.js';
import { allocate, grown, MAX_PLAIN_LENGTH } from '../memory.js';
import { type Grouping, gather } from './grouping.js';

const COLLAPSED_FROM = 1 << 12;
const SAMPLE = 64;
/** Shorter runs, on average, save less than finding them costs. */
const SHORTEST_RUNS = 3;
/** Each run's string is held on the JavaScript heap a second time. */
const MOST_RUNS = MAX_PLAIN_LENGTH / 32;

/** Run `i` is the string `heads[i]`, in the rows from `offsets[i]` up to the next. */
export interface Runs {
  readonly heads: string[];
  readonly offsets: Int32Array;
}

/** The runs of equal neighbours, if the keys are a long plain array of strings with many of those. */
export function runsOf(keys: unknown): Runs | undefined {
  if (!Array.isArray(keys)) return undefined;
  const { length } = keys;
  if (length < COLLAPSED_FROM || length > MAX_PLAIN_LENGTH || typeof Reflect.get(keys, 0) !== 'string')
    return undefined;
  let changes = 0;
  for (let i = 1; i <= SAMPLE; i++) {
    // Multiples of the golden ratio fall in step with no period in the keys.
    const at = Math.floor(((i * 0.6180339887) % 1) * (length - 1));
    if (keys[at] !== keys[at + 1]) changes++;
  }
  if (changes * SHORTEST_RUNS > SAMPLE) return undefined;
  const [heads, most] = [[] as string[], Math.min(length / 2, MOST_RUNS)];
  let offsets = new Int32Array(COLLAPSED_FROM);
  for (let at = 0; at < length; ) {
    const head: unknown = keys[at];
    if (typeof head !== 'string' || heads.push(head) > most) return undefined;
    at = endOfRun(keys, head, at + 1, length);
    offsets = grown(offsets, heads.length + 1);
    offsets[heads.length] = at;
  }
  return { heads, offsets };
}

function endOfRun(keys: readonly unknown[], head: string, from: number, length: number): number {
  let at = from;
  while (at < length && keys[at] === head) at++;
  return at;
}

/** A grouping of the runs as one of their rows. */
export function spreadOver({ heads, offsets }: Runs, grouping: Grouping): Grouping {
  const ids = allocate(typedDType(grouping.ids) as 'int32', offsets[heads.length]);
  for (let run = 0; run < heads.length; run++) {
    const id = grouping.ids[run] as number;
    if (id > 0) for (let at = offsets[run], end = offsets[run + 1]; at < end; at++) ids[at] = id;
  }
  return { ...grouping, ids, first: gather(offsets, grouping.first) };
}
