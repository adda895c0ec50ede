import type { ColumnDType } from '../dtypes.js';
import { type Variables, variablesOf } from '../elementwise/evaluate.js';
import type { ElementwiseOptions } from '../elementwise/types.js';
import { isRecord } from '../options.js';
import { call, type SignalOption, splitSignal } from './call.js';
import { into } from './out.js';

/** Only the variables that the expression uses are copied. The others keep their names, for suggestions. */
function used(text: string, variables: Variables | undefined): unknown {
  const names = variablesOf(text);
  if (typeof variables !== 'object' || variables === null || Symbol.iterator in variables) return variables;
  return Object.fromEntries(
    Object.keys(variables).map((name) => [name, names.includes(name) ? Reflect.get(variables, name) : null]),
  );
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
