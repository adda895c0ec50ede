/** Temporary vectors, reused so that applying an operator again allocates nothing. */
import type { Vector } from './element.js';
import type { LinearSpace } from './space.js';

/** A WeakRef holds until the event loop turns, so spares outlast a solver but not the program. */
const SPARES = new WeakMap<LinearSpace, WeakRef<Vector[]>>();

function sparesOf(space: LinearSpace): Vector[] {
  let spares = SPARES.get(space)?.deref();
  if (spares === undefined) {
    spares = [];
    SPARES.set(space, new WeakRef(spares));
  }
  return spares;
}

/** A vector with any contents. One that is not released, as after an error, is simply collected. */
export function borrow(space: LinearSpace): Vector {
  const spare = sparesOf(space).pop();
  // A user's operator may have transferred the buffer.
  return spare?.data.length === space.stored ? spare : space.blank();
}

export function release(vector: Vector): void {
  sparesOf(vector.space).push(vector);
}
