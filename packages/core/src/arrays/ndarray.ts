import type { InspectOptions } from 'node:util';
import { DTYPES, type DType, isWide, lanesOf, readDType, type Storage, type Value } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { convert } from '../layouts/convert.js';
import { decode, decodeItem } from '../layouts/decode.js';
import { type Layout, type Numbers, numbers, product, shaped } from '../layouts/layout.js';
import { clone } from '../layouts/take.js';
import { regular } from '../layouts/unify.js';
import { checkAttached } from '../memory.js';
import { native } from '../native.js';
import { axisOf, integer } from '../options.js';
import { display, INSPECT, jsonOf } from './display.js';
import {
  expandIndex,
  type Index,
  positionAt,
  positionOn,
  readSlice,
  resolveSlice,
  sliceBounds,
} from './indexing.js';
import { readPlain } from './plain.js';
import { isRowMajor, type RankOf, reach, readShape, rowMajor, type Shape } from './shape.js';
import type { Nested, NestedOr } from './types.js';

/** One item along the first axis, by the number of axes. */
interface Items<D extends DType> {
  1: Value[D];
  2: NDArray<D, 1>;
  3: NDArray<D, 2>;
  4: NDArray<D, 3>;
  [ndim: number]: Value[D] | NDArray<D>;
}

/**
 * A strided n-dimensional view of a typed array, with dtype `D` and `N` axes.
 * Make one with `ndarray`, `asarray`, `zeros`, `ones` or `full`.
 */
export class NDArray<D extends DType = DType, N extends number = number> {
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** The step between neighbours along each axis, in elements. */
  readonly strides: readonly number[];

  private constructor(
    key: symbol,
    /** The type of the elements. */
    readonly dtype: D,
    /** The typed array that is viewed. A complex element is two of its numbers. */
    readonly data: Storage[D],
    shape: readonly number[],
    strides: readonly number[],
    /** Where the first element lies in `data`, in elements. */
    readonly offset: number,
  ) {
    checkInside(key, 'an NDArray', 'ndarray, asarray or zeros');
    this.shape = shape;
    this.strides = strides;
  }

  /** @internal Values in row-major order, under a shape that is known to fit them. */
  static over({ dtype, data }: Numbers, shape: readonly number[]): NDArray {
    return new NDArray(
      INSIDE,
      dtype as DType,
      data as Storage[DType],
      Object.freeze(shape),
      Object.freeze(rowMajor(shape)),
      0,
    );
  }

  /** @internal A view from unchecked parts. */
  static strided(values: Numbers, lengths: unknown, steps: unknown, start: unknown): NDArray {
    const shape = readShape(lengths);
    const given = steps ?? rowMajor(shape);
    if (!Array.isArray(given) || given.length !== shape.length) {
      fail('SHAPE', `shape ${show(shape)} needs a stride for each axis, but the strides are ${show(given)}`);
    }
    const strides = given.map((stride, axis) => integer(stride, `stride[${axis}]`));
    const view = NDArray.over(values, []).restride(shape, strides, integer(start ?? 0, 'offset', 0));
    view.check('the array');
    return view;
  }

  /** The number of axes. */
  get ndim(): N {
    return this.shape.length as N;
  }

  /** The number of elements. */
  get size(): number {
    return product(this.shape);
  }

  /** The length of the first axis; 0 when there is none. */
  get length(): number {
    return this.shape[0] ?? 0;
  }

  /** The element at one position for each axis. Negative positions count from the end. */
  get(...index: number[]): Value[D] {
    return this.#element(this.#locate(index));
  }

  /** Writes an element, given last, after one position for each axis: `a.set(row, column, value)`. */
  set(...indexAndValue: [...index: number[], value: Value[D] | number]): void {
    const value = indexAndValue.at(-1);
    const at = this.#locate(indexAndValue.slice(0, -1) as number[]);
    if (
      typeof value === 'number' &&
      this.dtype !== 'bool' &&
      this.dtype !== 'complex128' &&
      !isWide(this.dtype)
    ) {
      this.data[at] = value;
      return;
    }
    const element = regular(readPlain([value], 'value'), 'value', this.dtype);
    if (element.kind !== 'numbers') fail('TYPE', `value must be one element, but is ${show(value)}`);
    this.data.set(element.data as never, at * lanesOf(this.dtype));
  }

  /** An item along the first axis: an element, or a view with one axis fewer. Undefined when out of range. */
  at(index: number): Items<D>[N] | undefined {
    const at = positionAt(index, this.length);
    if (at < 0) return undefined;
    const item =
      this.ndim === 1
        ? this.get(at)
        : this.restride(this.shape.slice(1), this.strides.slice(1), this.offset + at * this.strides[0]);
    return item as Items<D>[N];
  }

  /** A view of the items from `start` up to `end` along the first axis. */
  slice(start?: number, end?: number): NDArray<D, N> {
    const [from, to] = sliceBounds(start, end, this.length);
    return this.view({ start: from, stop: to }) as NDArray<D, N>;
  }

  /**
   * A view by NumPy's basic indexing. An integer drops its axis, and a slice keeps it.
   * @example a.view(0, '1:-1:2'), a.view('...', { step: -1 })
   */
  view(...index: Index[]): NDArray<D> {
    const [shape, strides]: number[][] = [[], []];
    let { offset } = this;
    for (const [axis, part] of expandIndex(index, this.ndim).entries()) {
      const [length, stride] = [this.shape[axis], this.strides[axis]];
      if (typeof part === 'number') offset += positionOn(part, length, axis) * stride;
      else {
        const { start, step, count } = resolveSlice(readSlice(part), length);
        if (count > 0) offset += start * stride;
        shape.push(count);
        strides.push(count > 1 ? stride * step + 0 : stride);
      }
    }
    return this.restride(shape, strides, offset);
  }

  /** The same elements, in row-major order, under another shape; one axis may be -1. A view if they are contiguous. */
  reshape<const S extends Shape>(shape: S): NDArray<D, RankOf<S>>;
  reshape<const S extends readonly number[]>(...shape: S): NDArray<D, S['length']>;
  reshape(...lengths: unknown[]): NDArray {
    const shape = readShape(lengths.length === 1 ? lengths[0] : lengths, this.size);
    if (isRowMajor(this.shape, this.strides)) return this.restride(shape, rowMajor(shape), this.offset);
    return NDArray.over(this.flat('the array'), shape);
  }

  /** A view with the axes in another order: reversed by default. */
  transpose(axes?: readonly number[]): NDArray<D, N>;
  transpose(...axes: number[]): NDArray<D, N>;
  transpose(...given: unknown[]): unknown {
    const listed: unknown[] = Array.isArray(given[0]) ? given[0] : given;
    const axes =
      given[0] === undefined
        ? [...this.shape.keys()].reverse()
        : Array.from(listed, (axis) => axisOf(axis, this.ndim));
    if (axes.length !== this.ndim || new Set(axes).size !== this.ndim) {
      fail('SHAPE', `axes must name each of the ${this.ndim} axes once, but are ${show(listed)}`);
    }
    return this.restride(
      axes.map((axis) => this.shape[axis]),
      axes.map((axis) => this.strides[axis]),
      this.offset,
    );
  }

  /** A view without the given axes of length 1, or without all of them. */
  squeeze(axis?: number | readonly number[]): NDArray<D> {
    const axes = axis === undefined ? undefined : [axis].flat().map((one) => axisOf(one, this.ndim));
    const long = axes?.find((one) => this.shape[one] !== 1);
    if (long !== undefined)
      fail('SHAPE', `axis ${long} has length ${this.shape[long]}; only length 1 can be squeezed`);
    return this.view(...this.shape.map((length, at) => ((axes?.includes(at) ?? length === 1) ? 0 : ':')));
  }

  /** A contiguous copy in another dtype. Values convert as they do when assigned to a typed array. */
  astype<To extends DType>(dtype: To): NDArray<To, N> {
    const converted = convert(this.flat('the array'), readDType(dtype, DTYPES));
    return NDArray.over(
      converted.data.buffer === this.data.buffer ? clone(converted) : converted,
      this.shape,
    ) as NDArray<To, N>;
  }

  /** The elements as nested plain arrays. */
  toArray(): NestedOr<Value[D], Nested<Value[D]>>[N] {
    return (this.ndim === 0 ? this.get() : decode(this.toLayout('the array'))) as never;
  }

  /** As `toArray`, with 64-bit integers as numbers, or as digits where a number would round them. */
  toJSON(): unknown {
    return isWide(this.dtype) ? jsonOf(this.toArray()) : this.toArray();
  }

  /** The items along the first axis. */
  *[Symbol.iterator](): IterableIterator<Items<D>[N]> {
    for (let at = 0; at < this.length; at++) yield this.at(at) as Items<D>[N];
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    const title = `NDArray<${this.dtype}>(${this.shape.join('×')})`;
    return display(title, () => (this.ndim === 0 ? this.get() : this), depth, options);
  }

  /** @internal Another view of the same data, which the caller has kept in bounds. */
  restride(shape: readonly number[], strides: readonly number[], offset: number): NDArray<D> {
    return new NDArray(INSIDE, this.dtype, this.data, Object.freeze(shape), Object.freeze(strides), offset);
  }

  /** @internal Refuses a view that its buffer does not hold, as after a transfer or a resize. */
  check(name: string): void {
    checkAttached(this.data, name);
    const [low, high] = reach(this.offset, this.shape, this.strides);
    const held = this.data.length / lanesOf(this.dtype);
    if ((low < 0 || high >= held) && this.size > 0) {
      fail(
        'SHAPE',
        `${name}, of shape ${show(this.shape)}, strides ${show(this.strides)} and offset ${this.offset}, reaches position ${low < 0 ? low : high} of a buffer of ${held} values`,
      );
    }
  }

  /** @internal The elements in row-major order: in place if they lie so, and otherwise copied. */
  flat(name: string): Numbers {
    this.check(name);
    const { dtype, data, offset, shape, strides, size } = this;
    const lanes = lanesOf(dtype);
    if (isRowMajor(shape, strides)) {
      return numbers(
        dtype,
        size * lanes === data.length ? data : data.subarray(offset * lanes, (offset + size) * lanes),
      );
    }
    if (lanes === 1) return numbers(dtype, native.contiguous(data, offset, shape.slice(), strides.slice()));
    return numbers(
      dtype,
      native.contiguous(data, 2 * offset, [...shape, 2], [...strides.map((stride) => 2 * stride), 1]),
    );
  }

  /** @internal With no axes, this is a layout of one item. */
  toLayout(name: string): Layout {
    return shaped(this.flat(name), this.shape);
  }

  #locate(index: readonly number[]): number {
    if (index.length !== this.ndim)
      fail('SHAPE', `an array of ${this.ndim} axes needs ${this.ndim} indices, but got ${index.length}`);
    let at = this.offset;
    for (let axis = 0; axis < index.length; axis++)
      at += positionOn(index[axis], this.shape[axis], axis) * this.strides[axis];
    if (at * lanesOf(this.dtype) >= this.data.length) this.check('the array');
    return at;
  }

  #element(at: number): Value[D] {
    const isStored = this.dtype !== 'bool' && this.dtype !== 'complex128';
    return (isStored ? this.data[at] : decodeItem(numbers(this.dtype, this.data), at)) as Value[D];
  }
}
