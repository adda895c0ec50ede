import type { Storage, Value } from '../../dtypes.js';
import type { Vector } from './element.js';
import { LinearSpace, type MEMBER, type PLAIN, type SpaceDType } from './space.js';
import { readValues } from './values.js';

/** The real or the complex numbers, whose elements are plain scalars. */
export class Field<D extends SpaceDType = 'float64' | 'complex128'> extends LinearSpace<D> {
  declare readonly [MEMBER]: Value[D];
  declare readonly [PLAIN]: Value[D];

  /** @internal */
  constructor(dtype: D) {
    super(dtype, 1);
  }

  override toString(): string {
    return this.isComplex ? 'complexes' : 'reals';
  }

  /** @internal */
  override converted(dtype: SpaceDType): LinearSpace {
    return dtype === 'complex128' ? complexes : reals;
  }

  /** @internal */
  override read(value: unknown, name: string): Storage[SpaceDType] {
    if (typeof value === 'number' && !this.isComplex) return Float64Array.of(value);
    return readValues(value, name, this, []);
  }

  /** @internal */
  override unbox(vector: Vector): this[typeof MEMBER] {
    return this.plain(vector) as never;
  }

  /** @internal */
  override plain({ data }: Vector): unknown {
    return this.isComplex ? { re: data[0], im: data[1] } : data[0];
  }
}

/** The real numbers, as a space. */
export const reals: Field<'float64'> = new Field('float64');
/** The complex numbers `{ re, im }`, as a space. */
export const complexes: Field<'complex128'> = new Field('complex128');
