/** The types of a table's columns. */
import { COLUMN_DTYPES, type ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';

/**
 * What a column is read as: a dtype, lists of a type such as `'string[]'`, or one of these.
 * - `'auto'`: text cells become numbers if all are plain ones.
 * - `'number'`: float64, or int64 where the cells need it. `007` is 7.
 * - `'canonical'`: text with one spelling for each number or ISO date, so that `1.50` and `1.5` match.
 * - `'record'` and `'any'`: a plain array, of objects that are alike or of any values.
 */
export type ColumnType = Exclude<ColumnDType, 'complex128'> | (typeof OTHERS)[number] | `${string}[]`;

const OTHERS = ['auto', 'number', 'canonical', 'record', 'any'] as const;
const NAMES: readonly string[] = [...COLUMN_DTYPES.filter((dtype) => dtype !== 'complex128'), ...OTHERS];

export function checkType(value: unknown, name: string): void {
  if (typeof value === 'string' && NAMES.includes(value.replace(/(\[\]){1,64}$/, ''))) return;
  fail(
    typeof value === 'string' ? 'RANGE' : 'TYPE',
    `${name} must be one of ${NAMES.join(', ')}, but is ${show(value)}`,
  );
}
