/** The types of a table's columns, and the one type that several batches share. */
import { COLUMN_DTYPES, type ColumnDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { firstMisfit } from '../layouts/convert.js';
import { isNested, type Layout, nullCount } from '../layouts/layout.js';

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

/**
 * A type with what joining needs besides: `null` has no values yet, `whole` is float64 that int64 could
 * hold, and a record spells out its fields.
 */
export type Signature = string;

export function signatureOf(layout: Layout): Signature {
  if (isNested(layout)) return `${signatureOf(layout.items)}[]`;
  if (layout.kind === 'strings') return 'string';
  if (layout.kind === 'mixed') return 'any';
  if (layout.kind === 'fields')
    return JSON.stringify({
      names: layout.names,
      types: layout.fields.map((it) => signatureOf(it).replace(/^whole/, 'float64')),
    });
  if (layout.dtype !== 'float64') return layout.dtype;
  return nullCount(layout) === layout.length
    ? 'null'
    : firstMisfit(layout, 'int64') < 0
      ? 'whole'
      : 'float64';
}

/** `clash` stands for values of unlike kinds. */
export function joinSignatures(a: Signature, b: Signature, clash: 'any' | 'string'): Signature {
  if (a === b || b === 'null') return a;
  if (a === 'null') return b;
  if (a.endsWith('[]') && b.endsWith('[]'))
    return `${joinSignatures(a.slice(0, -2), b.slice(0, -2), clash)}[]`;
  const other = a === 'whole' ? b : b === 'whole' ? a : undefined;
  if (other === 'float64' || other === 'int64') return other;
  if (!a.endsWith('}') || !b.endsWith('}')) return a.startsWith('{') || b.startsWith('{') ? 'any' : clash;
  const [left, right] = [a, b].map((it) => JSON.parse(it) as { names: string[]; types: Signature[] });
  if (JSON.stringify(left.names) !== JSON.stringify(right.names)) return 'any';
  const types = left.types.map((type, at) => joinSignatures(type, right.types[at], 'any'));
  return types.some((type) => type.startsWith('any')) ? 'any' : JSON.stringify({ names: left.names, types });
}

export function typeOf(signature: Signature): ColumnType {
  if (signature.startsWith('any')) return 'any';
  return signature.replace(/^(null|whole)/, 'float64').replace(/^\{.*\}/s, 'record') as ColumnType;
}
