import { NDArray } from '../arrays/ndarray.js';
import { fail } from '../errors.js';
import { numbers } from '../layouts/layout.js';
import type { Places } from './places.js';
import type { Vector } from './types.js';
import { checkNdim, readVector } from './vectors.js';

/**
 * Many points, as a read-only array with one NDArray of coordinates for each axis. These broadcast to
 * `shape`, so the points of a grid are never stored. Make one with `sparseMeshgrid`, or take a `meshgrid`.
 */
export class Mesh extends Array<NDArray<'float64'>> {
  readonly #places: Places;

  private constructor(places: Places) {
    super();
    if (places?.form !== 'mesh') fail('TYPE', 'a Mesh is made by sparseMeshgrid, and not by new');
    this.#places = places;
    const { ndim, shape, vectors, rows } = places;
    for (let axis = 0; axis < ndim; axis++) {
      const lengths = vectors ? shape.map((length, at) => (at === axis ? length : 1)) : [...shape, ndim];
      const all = NDArray.over(numbers('float64', vectors ? vectors[axis] : rows), lengths);
      this.push((vectors ? all : all.view('...', axis)) as NDArray<'float64'>);
    }
    Object.freeze(this);
  }

  /** `map`, `slice` and the like give ordinary arrays. */
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  /** @internal The coordinates of some points, viewed in place. */
  static over(places: Places): Mesh {
    return new Mesh({ ...places, form: 'mesh' });
  }

  /** The shape to which the coordinates broadcast. */
  get shape(): readonly number[] {
    return this.#places.shape;
  }

  /** @internal */
  get places(): Places {
    return this.#places;
  }
}

/**
 * Every combination of the vectors' coordinates, without storing any. They need not be sorted.
 * @example sparseMeshgrid([1, 2], [3, 4, 5]).map((x) => x.shape); // [[2, 1], [1, 3]]
 */
export function sparseMeshgrid(...vectors: Vector[]): Mesh {
  checkNdim(vectors.length, 'the mesh');
  const copies = vectors.map((vector, axis) => readVector(vector, `the coordinate vector of axis ${axis}`));
  const shape = Object.freeze(copies.map(({ length }) => length));
  return Mesh.over({ ndim: shape.length, shape, form: 'mesh', vectors: copies });
}
