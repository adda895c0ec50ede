/** A background call fills its own copy of `out`, which is then written to the caller's. */
import { NDArray } from '../arrays/ndarray.js';
import { readNumbers } from '../arrays/read.js';
import { isTyped } from '../dtypes.js';
import { evaluate } from '../elementwise/evaluate.js';
import { fail } from '../errors.js';
import { paced, type Steps } from './pace.js';

/** The values that one step writes to `out`. */
const STEP = 1 << 17;

/** Writes only the elements of `out`, and none between them, which another call may be filling. */
function* assign(out: unknown, result: unknown): Steps<void> {
  const [to, from] = [out, result].map((array) =>
    isTyped(array) ? NDArray.over(readNumbers(array, 'out'), [array.length]) : array,
  );
  if (!(to instanceof NDArray && from instanceof NDArray) || to.size <= STEP) {
    yield;
    evaluate('result', { result }, { out: out as object });
    return;
  }
  if (to.size !== from.size) fail('TYPE', 'out was detached or resized before it could be written');
  const step = Math.floor((STEP * to.length) / to.size);
  for (let at = 0; at < to.length; at += Math.max(step, 1)) {
    yield* step === 0
      ? assign(to.at(at), from.at(at))
      : assign(to.slice(at, at + step), from.slice(at, at + step));
  }
}

/** The result itself, or `out` once it has been written there. */
export async function into(out: unknown, result: unknown, signal: AbortSignal | undefined): Promise<unknown> {
  if (out === undefined) return result;
  if (signal?.aborted) throw signal.reason;
  // An abort is no longer heeded, since it would leave `out` half written.
  await paced(assign(out, result), undefined);
  return out;
}
