/** Counts, sums, means and variances, each a few words for each group. */

import { isWide, typedDType } from '../dtypes.js';
import { evaluate } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { convert, firstMisfit } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import { type Layout, type Numbers, nullCount, nulls, numbers } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import { grown } from '../memory.js';
import { native } from '../native.js';
import type { Accumulator, Regrouping } from './accumulator.js';
import type { Call } from './formula.js';

/** In the order of `Running` in Rust. */
const [COUNT, SUM, INTEGERS, MEAN, SPREAD] = [0, 1, 2, 3, 4];
const CODES: Record<string, number | undefined> = {
  countValid: COUNT,
  sum: SUM,
  mean: MEAN,
  variance: SPREAD,
  std: SPREAD,
};

class States {
  #words: BigUint64Array = new BigUint64Array(0);

  constructor(readonly code: number) {}

  add({ data, validity }: Pick<Numbers, 'data' | 'validity'>, ids: Int32Array, groups: number): void {
    const length = groups * native.runningWords(this.code);
    this.#words = grown(this.#words, length);
    native.runningAdd(this.code, this.#words.subarray(0, length), ids, data, validity);
  }

  regrouped({ targets, count }: Regrouping): BigUint64Array {
    const whole = this.#words.length - (this.#words.length % native.runningWords(this.code));
    return native.runningRegroup(this.code, this.#words.subarray(0, whole), targets, count);
  }
}

/** Real numbers or booleans. */
export function asNumbers(values: Layout, { text }: Call): Numbers {
  if (nullCount(values) === values.length && values.kind !== 'numbers') return nulls(values.length);
  const leaves = unify(values, text);
  if (leaves.kind === 'numbers' && leaves.dtype !== 'date' && leaves.dtype !== 'complex128') return leaves;
  return fail('TYPE', `${text} needs real numbers, but meets ${show(firstValue(leaves))}`);
}

/** Undefined for the reducers that have no running form. */
export function running(call: Call): Accumulator | undefined {
  const { name, parameter } = call.reduction;
  const code = CODES[name];
  if (code === undefined) return undefined;
  const [states, integers] = [new States(code), new States(INTEGERS)];
  const wide = new Set<string>();
  return {
    accept(values) {
      if (code !== COUNT) return asNumbers(values, call);
      const ones = (): Layout => numbers('int32', sequence(values.length));
      return values.kind === 'mixed' ? take(ones(), values.positions) : values;
    },
    add(values, ids, groups) {
      const { dtype } = values as Numbers;
      if (code === COUNT) states.add({ data: ids, validity: values.validity }, ids, groups);
      else if (code === SUM && isWide(dtype)) {
        wide.add(dtype);
        integers.add(values as Numbers, ids, groups);
      } else states.add(values as Numbers, ids, groups);
    },
    finish(regrouping) {
      const merged = states.regrouped(regrouping);
      if (wide.size > 0) {
        const sums = native.runningExactSums(integers.regrouped(regrouping), merged, !wide.has('int64'));
        return numbers(typedDType(sums) as 'int64', sums);
      }
      const [data, validity] = native.runningFinish(code, merged, parameter);
      const result = numbers(
        'float64',
        name === 'std' ? evaluate<Float64Array>('sqrt(data)', { data }) : data,
        validity ?? null,
      );
      return code === COUNT && firstMisfit(result, 'int32') < 0 ? convert(result, 'int32') : result;
    },
  };
}
