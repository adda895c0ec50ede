import { commonShape, stretchedStrides } from '../arrays/broadcast.js';
import { INSPECT } from '../arrays/display.js';
import { NDArray } from '../arrays/ndarray.js';
import { itemsOfIterable } from '../arrays/plain.js';
import { isPlain } from '../arrays/read.js';
import { readShape, rowMajor } from '../arrays/shape.js';
import type { Container, Depth, Plus } from '../arrays/types.js';
import type { TypedArray } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { numbers } from '../layouts/layout.js';
import { native } from '../native.js';
import { flag, readOptions } from '../options.js';
import { checkInstance } from './axes.js';
import { checkAxis, writeAt } from './places.js';
import { RectPartition } from './rect-partition.js';
import { signature } from './signature.js';
import type { Levels, Points, Vector } from './types.js';
import { areClose, type Reals, readReals } from './vectors.js';

/** One entry for each angle or detector parameter. The entries are numbers, or arrays that broadcast. */
export type Entries = readonly Points[] | TypedArray | NDArray;

/** Where the detector of a `Parallel3dEulerGeometry` is at zero angles. */
export interface EulerGeometryOptions {
  /** Its reference point before the translation: `[0, 1, 0]` by default. */
  detPosInit?: Vector;
  /** Its two axes. By default x and z, turned as `detPosInit` is from y. */
  detAxesInit?: readonly Vector[] | NDArray;
  /** A shift of everything, the centre of rotation included. */
  translation?: Vector;
  /** Whether angles and parameters outside their partitions are refused, as they are by default. */
  checkBounds?: boolean;
}

type EntryOf<A> = A extends NDArray<infer _, 1> | TypedArray
  ? number
  : A extends readonly (infer E)[]
    ? E
    : A;
type Deepest<K> = number extends K
  ? number
  : [K] extends [0]
    ? 0
    : [K] extends [0 | 1]
      ? 1
      : [K] extends [0 | 1 | 2]
        ? 2
        : number;
/** A result with `R` axes for each pose: plain if every entry of `A` is. */
type Posed<A, R extends number> = [Extract<EntryOf<A>, TypedArray | Container>] extends [never]
  ? Levels<number, Plus<Deepest<Depth<EntryOf<A>>>, R>>
  : NDArray<'float64'>;

type Triple = readonly number[];
type Operand = Reals & { readonly name: string };

const ORIGIN = [0, 0, 0];
const Y_AXIS = [0, 1, 0];
const ZERO: Operand = { name: '0', data: Float64Array.of(0), shape: [], form: 'scalar' };

function readFinite(value: unknown, name: string, expected: readonly number[]): number[] {
  const { data, shape } = readReals(value, name);
  if (!areClose(shape, expected, 0))
    fail('SHAPE', `${name} must have shape ${show(expected)}, but is ${show(value)}`);
  if (!data.every(Number.isFinite)) fail('RANGE', `${name} must be finite, but is ${show(value)}`);
  return Array.from(data);
}

/** A vector scaled to length 1; NaN if it has none. Adding 0 turns -0 into 0. */
function unit(vector: Triple): Triple {
  return Object.freeze(vector.map((part) => part / Math.hypot(...vector) + 0));
}

function cross([a, b, c]: Triple, [x, y, z]: Triple): Triple {
  return [b * z - c * y, c * x - a * z, a * y - b * x];
}

/** The x and z axes under the least rotation that takes y toward `position`. Toward -y, that is about x. */
function axesFacing(position: Triple): number[] {
  const [x, y, z] = unit(position);
  if (Number.isNaN(x))
    fail('RANGE', `detPosInit is ${show(position)}, which has no direction; give detAxesInit`);
  const [p, q] = Math.hypot(x, z) < 1e-10 ? [0, 1] : unit([x, z]);
  const fold = 1 - y;
  return [1 - p * p * fold, -x, -p * q * fold, -p * q * fold, -z, 1 - q * q * fold];
}

/**
 * Parallel beams and a flat detector, turned together by two or three ZXZ Euler angles. Each method takes one
 * entry for each angle; the entries broadcast, and their shape leads the result's.
 */
export class Parallel3dEulerGeometry {
  /** The detector's reference point at zero angles, the translation included. */
  readonly detPosInit: readonly number[];
  /** The detector's two unit axes at zero angles. */
  readonly detAxesInit: readonly (readonly number[])[];
  /** The shift of everything, and so the centre of rotation. */
  readonly translation: readonly number[];
  /** Whether angles and parameters outside their partitions are refused. */
  readonly checkBounds: boolean;
  /** From the centre of rotation to the reference point. */
  readonly #arm: Triple;
  readonly #normal: Triple;

  constructor(
    /** The range of the angles, in radians. */
    readonly motionPartition: RectPartition,
    /** The range of the two detector parameters. */
    readonly detPartition: RectPartition,
    options?: EulerGeometryOptions,
  ) {
    checkInstance(motionPartition, RectPartition, 'anglePartition');
    checkInstance(detPartition, RectPartition, 'detectorPartition');
    if (motionPartition.ndim !== 2 && motionPartition.ndim !== 3)
      fail('SHAPE', `anglePartition must have 2 or 3 axes, but has ${motionPartition.ndim}`);
    if (detPartition.ndim !== 2)
      fail('SHAPE', `detectorPartition must have 2 axes, but has ${detPartition.ndim}`);
    const given = readOptions(options, ['detPosInit', 'detAxesInit', 'translation', 'checkBounds']);
    this.checkBounds = flag(given.checkBounds ?? true, 'checkBounds');
    this.translation = Object.freeze(
      readFinite(given.translation ?? ORIGIN, 'translation', [3]).map((x) => x + 0),
    );
    this.#arm = readFinite(given.detPosInit ?? Y_AXIS, 'detPosInit', [3]);
    this.detPosInit = Object.freeze(this.#arm.map((part, axis) => part + this.translation[axis]));
    const axes =
      given.detAxesInit === undefined
        ? axesFacing(this.#arm)
        : readFinite(given.detAxesInit, 'detAxesInit', [2, 3]);
    this.detAxesInit = Object.freeze([unit(axes.slice(0, 3)), unit(axes.slice(3))]);
    const normal = cross(this.detAxesInit[0], this.detAxesInit[1]);
    if (!(Math.hypot(...normal) > 4 * Number.EPSILON))
      fail('RANGE', `detAxesInit must span a plane, but is ${show(given.detAxesInit)}`);
    this.#normal = unit(normal);
  }

  /** The dimension of the space: 3. */
  get ndim(): 3 {
    return 3;
  }

  /** The matrix `Rz(φ) Rx(θ) Rz(ψ)` at some angles, of shape `[..., 3, 3]`. With two angles, ψ is 0. */
  rotationMatrix<A extends Entries>(angles: A): Posed<A, 2> {
    return this.#rotate(angles, [], [], [3, 3]);
  }

  /** The detector's two unit axes at some angles, of shape `[..., 2, 3]`. */
  detAxes<A extends Entries>(angles: A): Posed<A, 2> {
    return this.#rotate(angles, [], this.detAxesInit, [2, 3]);
  }

  /** The detector's reference point at some angles, of shape `[..., 3]`. */
  detRefpoint<A extends Entries>(angles: A): Posed<A, 1> {
    return this.#rotate(angles, [], [this.#arm, ORIGIN, ORIGIN, this.translation], [3]);
  }

  /** The unit vector from the detector toward the source, of shape `[..., 3]`. `parameters` only add to the shape. */
  detToSrc<A extends Entries, P extends Entries = number[]>(angles: A, parameters?: P): Posed<A | P, 1> {
    const on = parameters === undefined ? [] : this.#entries(parameters, 'parameters', this.detPartition);
    return this.#rotate(angles, on, [this.#normal, ORIGIN, ORIGIN, ORIGIN], [3]);
  }

  /** Where the detector's point with two `parameters` is at some angles, of shape `[..., 3]`. All broadcast. */
  detPointPosition<A extends Entries, P extends Entries>(angles: A, parameters: P): Posed<A | P, 1> {
    const on = this.#entries(parameters, 'parameters', this.detPartition);
    return this.#rotate(angles, on, [this.#arm, ...this.detAxesInit, this.translation], [3]);
  }

  /** @internal */
  [INSPECT](): string {
    const usual = Math.hypot(...this.#arm) > 0 ? axesFacing(this.#arm) : [];
    const axes = areClose(this.detAxesInit.flat(), usual, 1e-12) ? null : this.detAxesInit;
    return signature(
      'Parallel3dEulerGeometry',
      [this.motionPartition, this.detPartition],
      [
        ['detPosInit', this.#arm, Y_AXIS],
        ['detAxesInit', axes, null],
        ['translation', this.translation, ORIGIN],
        ['checkBounds', this.checkBounds, true],
      ],
    );
  }

  #entries(value: unknown, name: string, { ndim, set }: RectPartition): Operand[] {
    const isArray = typeof value === 'object' && value !== null;
    const entries = value instanceof NDArray ? value : isArray ? itemsOfIterable(value, name) : undefined;
    if (!entries) fail('TYPE', `${name} must be an array of ${ndim} entries, but is ${show(value)}`);
    if (entries.length !== ndim)
      fail(
        'SHAPE',
        `${name} must have ${ndim} entries, one for each axis, but has ${entries.length}: ${show(value)}`,
      );
    return Array.from(entries as ArrayLike<unknown>, (entry, axis) => {
      const operand = { name: `${name}[${axis}]`, ...readReals(entry, `${name}[${axis}]`) };
      if (this.checkBounds) checkAxis(operand.data, set, axis, operand.name, 'its partition');
      return operand;
    });
  }

  #rotate(
    angles: unknown,
    [u = ZERO, v = ZERO]: Operand[],
    vectors: readonly Triple[],
    inner: number[],
  ): never {
    const [phi, theta, psi = ZERO] = this.#entries(angles, 'angles', this.motionPartition);
    const operands = [phi, theta, psi, u, v];
    const shape = commonShape(operands);
    const whole = readShape([...shape, ...inner]);
    const strides = operands.map((operand) => stretchedStrides(operand, rowMajor(operand.shape), shape));
    const values = native.rotateEuler(
      operands.map(({ data }) => data),
      shape,
      shape.flatMap((_, axis) => strides.map((steps) => steps[axis])),
      vectors.flat(),
    );
    const form = operands.every(({ form }) => isPlain(form)) ? 'plain' : 'ndarray';
    return writeAt({ shape, form }, numbers('float64', values), whole) as never;
  }
}
