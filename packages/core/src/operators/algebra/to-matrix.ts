import { NDArray } from '../../arrays/ndarray.js';
import { lanesOf } from '../../dtypes.js';
import { fail } from '../../errors.js';
import { numbers } from '../../layouts/layout.js';
import { allocate } from '../../memory.js';
import { TIMES } from './mode.js';
import type { AnyOperator } from './operator.js';
import { requireMode, run, TRAITS } from './protocol.js';

/** Applies an operator to each unit vector. */
export function matrixOf(op: AnyOperator): NDArray {
  const { domain, range } = op;
  if (!op.isLinear) fail('UNSUPPORTED', `${op} is not linear, so it has no matrix; its derivative(x) has`);
  if (domain.isComplex && op[TRAITS].realLinear)
    fail('UNSUPPORTED', `${op} is linear only for real factors, so no complex matrix stands for it`);
  requireMode(op, TIMES);
  const [columns, unit] = [allocate(range.dtype, domain.size * range.stored), domain.blank()];
  for (let at = 0; at < domain.size && range.size > 0; at++) {
    unit.data[at * lanesOf(domain.dtype)] = 1;
    run(op, unit, range.wrap(columns.subarray(at * range.stored, (at + 1) * range.stored)), TIMES);
    unit.data[at * lanesOf(domain.dtype)] = 0;
  }
  const matrix = NDArray.over(numbers(range.dtype, columns), [domain.size, range.size]).transpose();
  return NDArray.over(matrix.flat('the matrix'), matrix.shape);
}
