import { readPlain } from '../arrays/plain.js';
import { isInteger } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { concatenate, familyOf } from '../layouts/concatenate.js';
import { firstMisfit } from '../layouts/convert.js';
import { isValid, type Leaves, numbers } from '../layouts/layout.js';
import { sequence, take } from '../layouts/take.js';
import { unify } from '../layouts/unify.js';
import type { Reduction } from './reducers.js';

/** `empty` as one value that can stand beside the results: in their dtype if it is a float's or it fits. */
function readEmpty(empty: unknown, result: Leaves): Leaves {
  const given = unify(readPlain([empty], 'empty'), 'empty');
  if (familyOf(given) !== familyOf(result)) {
    fail('TYPE', `empty must be of the kind of the results, ${familyOf(result)}, but is ${show(empty)}`);
  }
  if (given.kind !== 'numbers' || result.kind !== 'numbers' || given.dtype === 'complex128')
    return given as Leaves;
  const misfits = isInteger(result.dtype) && firstMisfit(given, result.dtype) >= 0;
  return (misfits ? given : unify(given, 'empty', result.dtype)) as Leaves;
}

/**
 * Settles the results of reducing nothing, which are null so far. They become `empty` if it was given.
 * Otherwise they stay null in a `nullable` form, and in any other are NaN, or an error for integers.
 */
export function settleEmpty(result: Leaves, { name, empty }: Reduction, nullable: boolean): Leaves {
  if (result.validity === null || empty === null || (nullable && empty === undefined)) return result;
  const dtype = result.kind === 'strings' ? 'string' : result.dtype;
  if (empty === undefined && !dtype.startsWith('float') && dtype !== 'complex128') {
    fail('RANGE', `the ${name} of no ${dtype} values is undefined; give { empty } to stand in for it`);
  }
  const filler = readEmpty(
    empty ?? (dtype === 'complex128' ? { re: Number.NaN, im: Number.NaN } : Number.NaN),
    result,
  );
  const positions = sequence(result.length);
  for (let at = 0; at < positions.length; at++) if (!isValid(result, at)) positions[at] = positions.length;
  const dense =
    result.kind === 'numbers' ? numbers(result.dtype, result.data) : { ...result, validity: null };
  return unify(take(concatenate([dense, filler]), positions), 'the result') as Leaves;
}
