/** The arguments of an elementwise call, and where their values lie once they are lined up. */
import { NDArray } from '../arrays/ndarray.js';
import { FORMS, type Form, read } from '../arrays/read.js';
import { fail, show } from '../errors.js';
import {
  innermost,
  isNested,
  type Layout,
  type Leaves,
  type Lists,
  type Rows,
  shaped,
} from '../layouts/layout.js';
import { isWrapped } from './scalar.js';

/** @internal */
export interface Operand {
  readonly name: string;
  readonly form: Exclude<Form, readonly Form[]>;
  /** An NDArray stays a view, and a lone number or null needs no buffer. */
  readonly data: Layout | NDArray | number | null;
  /** Whether a null here makes the list that it stands against null, and not a list of nulls. */
  readonly isStrict: boolean;
}

/** @internal The arrangement of a result: axes, or else levels of lists over `shape[0]` values. */
export interface Frame {
  readonly shape: readonly number[];
  /** From the outside in. Offsets start at 0, and `items` is not to be read. */
  readonly levels: readonly (Rows | Lists)[];
}

/** @internal Which of an operand's values stands against each value of a frame. */
export type Source =
  | number
  | null
  | { readonly walk: 'scalar' | 'flat'; readonly leaves: Leaves }
  | {
      readonly walk: 'strided';
      readonly leaves: Leaves;
      readonly offset: number;
      readonly strides: readonly number[];
    }
  | { readonly walk: 'repeated'; readonly leaves: Leaves; readonly level: number };

/** @internal */
export interface Alignment {
  readonly frame: Frame;
  readonly sources: Source[];
}

/** @internal */
export function readOperand(value: unknown, name: string, isStrict: boolean): Operand {
  if (typeof value === 'number' || value === null || value === undefined)
    return { name, form: 'scalar', data: value ?? null, isStrict };
  if (value instanceof NDArray) {
    value.check(name);
    return { name, form: value.ndim > 0 ? 'ndarray' : 'scalar', data: value, isStrict };
  }
  if (isWrapped(value)) {
    const inner = readOperand(value.value, name, isStrict);
    if (inner.form === 'scalar') return inner;
    fail(
      'TYPE',
      `${name} is scalar(${show(value.value)}); only your own functions take an array as one value`,
    );
  }
  const { form, layout } = read(value, name);
  if (typeof form !== 'string')
    fail('TYPE', `${name} must be a scalar or an array, but is the columns ${show(value)}`);
  return { name, form, data: layout, isStrict };
}

/** @internal The form of the result. */
export function formOf(operands: readonly Pick<Operand, 'form'>[]): Operand['form'] {
  let form: Operand['form'] = 'scalar';
  for (const operand of operands) {
    if (operand.form !== form && FORMS.indexOf(operand.form) > FORMS.indexOf(form)) form = operand.form;
  }
  return form;
}

/** @internal Whether plain lists hold both values and further lists. */
export function isUneven({ form, data }: Operand): boolean {
  const items = form === 'plain' ? innermost(data as Layout) : undefined;
  return items?.kind === 'mixed' && items.variants.some(isNested);
}

/** @internal Values arranged as a frame says. */
export function framed({ shape, levels }: Frame, values: Layout): Layout {
  return levels.reduceRight<Layout>((items, level) => ({ ...level, items }), shaped(values, shape));
}
