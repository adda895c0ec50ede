/** Points or a mesh as an argument: reading them, checking them against a box, and answering them. */
import { NDArray } from '../arrays/ndarray.js';
import { type Form, isPlain } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import { fail, show } from '../errors.js';
import { type Numbers, shaped } from '../layouts/layout.js';
import { native } from '../native.js';
import { Mesh } from './mesh.js';
import { readReals } from './vectors.js';

/** Points in `ndim` dimensions: every combination of `vectors`, or else `rows`. */
export type Places = {
  readonly ndim: number;
  /** The shape of the batch. One point has no axes. */
  readonly shape: readonly number[];
  /** The form to answer in. */
  readonly form: Form | 'mesh';
} & (
  | { readonly vectors: readonly Float64Array[]; readonly rows?: undefined }
  | { readonly vectors?: undefined; readonly rows: Float64Array }
);

/** A closed box. */
export interface Box {
  readonly minPt: readonly number[];
  readonly maxPt: readonly number[];
}

/** The mesh that a value is or has. */
export function meshOf(value: unknown): Mesh | undefined {
  const mesh = value instanceof Mesh ? value : (value as { meshgrid?: unknown } | null | undefined)?.meshgrid;
  return mesh instanceof Mesh ? mesh : undefined;
}

function wrongDimension(name: string, point: unknown, length: number, ndim: number): never {
  const fault = length < ndim ? `it has nothing for axis ${length}` : `there is no axis ${ndim}`;
  const hint = ndim === 1 ? 'a number' : `a row of ${ndim}`;
  return fail('SHAPE', `${name} is ${show(point)}, but each point must be ${hint}: ${fault}`);
}

/** Reads points or a mesh in `ndim` dimensions. Contiguous float64 points are not copied. */
export function readPlaces(value: unknown, ndim: number): Places {
  if (ndim === 0) fail('SHAPE', 'there are no points in 0 dimensions');
  const mesh = meshOf(value);
  if (mesh) {
    if (mesh.length !== ndim)
      fail(
        'SHAPE',
        `the mesh has ${mesh.length} axes, of shape ${show(mesh.shape)}, but ${ndim} are expected`,
      );
    for (const coordinates of mesh) coordinates.check('the mesh');
    return mesh.places;
  }
  if (Array.isArray(value) && typeof value[0]?.[0] === 'number') {
    const at = value.findIndex((point) => point?.length !== ndim);
    if (typeof value[at]?.length === 'number')
      wrongDimension(`points[${at}]`, value[at], value[at].length, ndim);
  }
  const { data: rows, shape, form } = readReals(value, 'points');
  if (shape.length <= 1 && (ndim === 1 || rows.length === 0)) return { ndim, shape, form, rows };
  const width = shape.at(-1) ?? 1;
  if (width !== ndim) {
    const name = shape.length > 1 ? `the first of the points, of shape ${show(shape)},` : 'the point';
    wrongDimension(name, Array.from(rows.subarray(0, Math.min(width, 9))), width, ndim);
  }
  return { ndim, shape: shape.slice(0, -1), form, rows };
}

/** Every point as a row. This expands a mesh. */
export function rowsOf({ vectors, rows }: Places): Float64Array {
  return rows ?? native.meshPoints(vectors as Float64Array[], false);
}

/** Refuses a coordinate of `axis` that is outside a box, or NaN. `name` says whose they are. */
export function checkAxis(
  coordinates: Float64Array,
  box: Box,
  axis: number,
  name: string,
  where: string,
): void {
  const at = native.firstOutside(coordinates, [box.minPt[axis]], [box.maxPt[axis]]);
  if (at >= 0) outside(name, where, coordinates[at], box, axis);
}

function outside(name: string, where: string, value: number, { minPt, maxPt }: Box, axis: number): never {
  return fail(
    'RANGE',
    `${name} is outside ${where}: ${value} on axis ${axis} is not in [${minPt[axis]}, ${maxPt[axis]}]`,
  );
}

/** Refuses points that are outside a box, or NaN. */
export function checkInside({ ndim, shape, vectors, rows }: Places, box: Box, where: string): void {
  if (vectors) {
    for (const [axis, vector] of vectors.entries()) checkAxis(vector, box, axis, 'the mesh', where);
    return;
  }
  const at = native.firstOutside(rows, box.minPt as number[], box.maxPt as number[]);
  if (at < 0) return;
  let rest = Math.floor(at / ndim);
  const path = shape.reduceRight((inner, length) => {
    const position = rest % length;
    rest = Math.floor(rest / length);
    return `[${position}]${inner}`;
  }, '');
  outside(path === '' ? 'the point' : `points${path}`, where, rows[at], box, at % ndim);
}

/** Values of a shape, in the form of the points that they answer. One point gets plain values. */
export function writeAt(
  places: Pick<Places, 'shape' | 'form'>,
  values: Numbers,
  shape: readonly number[],
): unknown {
  const { form } = places;
  if (form === 'mesh') return NDArray.over(values, shape);
  if (shape.length === 0) return write(values, 'scalar');
  return write(shaped(values, shape), places.shape.length === 0 || isPlain(form) ? 'plain' : form);
}

/** As `writeAt`, for truths and positions, which are typed arrays whatever container held the points. */
export function answerAt(
  { form, shape: batch }: Places,
  answers: Numbers,
  shape: readonly number[],
): unknown {
  return writeAt({ shape: batch, form: form === 'mesh' || isPlain(form) ? form : 'typed' }, answers, shape);
}
