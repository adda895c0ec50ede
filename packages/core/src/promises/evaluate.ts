import { NDArray } from '../arrays/ndarray.js';
import { type ColumnDType, isTyped } from '../dtypes.js';
import { evaluate as evaluateHere, type Variables, variablesOf } from '../elementwise/evaluate.js';
import type { ElementwiseOptions } from '../elementwise/types.js';
import { fail } from '../errors.js';
import { readNumbers } from '../forms/read.js';
import { isRecord } from '../options.js';
import { call, type SignalOption, splitSignal } from './call.js';
import { paced, type Steps } from './pace.js';

/** The values that one step writes to `out`. */
const STEP = 1 << 17;

/** Writes only the elements of `out`, and none between them, which another call may be filling. */
function* assign(out: unknown, result: unknown): Steps<void> {
  const [to, from] = [out, result].map((array) => (isTyped(array) ? NDArray.over(readNumbers(array, 'out'), [array.length]) : array));
  if (!(to instanceof NDArray && from instanceof NDArray) || to.size <= STEP) {
    yield;
    evaluateHere('result', { result }, { out: out as object });
    return;
  }
  if (to.size !== from.size) fail('TYPE', 'out was detached or resized before it could be written');
  const step = Math.floor((STEP * to.length) / to.size);
  for (let at = 0; at < to.length; at += Math.max(step, 1)) {
    yield* step === 0 ? assign(to.at(at), from.at(at)) : assign(to.slice(at, at + step), from.slice(at, at + step));
  }
}

/** Only the variables that the expression uses are copied. The others keep their names, for suggestions. */
function used(text: string, variables: Variables | undefined): unknown {
  const names = variablesOf(text);
  if (typeof variables !== 'object' || variables === null || Symbol.iterator in variables) return variables;
  return Object.fromEntries(Object.keys(variables).map((name) => [name, names.includes(name) ? Reflect.get(variables, name) : null]));
}

/** Computes an expression in one fused, parallel pass, on a background thread. `out` is written last. */
export function evaluate<Out extends object>(
  text: string,
  variables: Variables,
  options: ElementwiseOptions<ColumnDType, Out> & { out: Out } & SignalOption,
): Promise<Out>;
export function evaluate<Result = unknown>(
  text: string,
  variables?: Variables,
  options?: ElementwiseOptions<ColumnDType, object> & SignalOption,
): Promise<Result>;
export async function evaluate(text: string, variables?: Variables, given?: object): Promise<unknown> {
  const [options, signal] = splitSignal(given);
  const result = await call('evaluate', { text, variables: used(text, variables), options }, signal);
  return into(isRecord(options) ? options.out : undefined, result, signal);
}

/** @internal The result itself, or `out` once it has been written there. */
export async function into(out: unknown, result: unknown, signal: AbortSignal | undefined): Promise<unknown> {
  if (out === undefined) return result;
  if (signal?.aborted) throw signal.reason;
  // An abort is no longer heeded, since it would leave `out` half written.
  await paced(assign(out, result), undefined);
  return out;
}
