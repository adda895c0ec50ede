import { fail } from '../../errors.js';
import { type LinearSpace, readSpace } from '../spaces/space.js';

/** The domain of a functional that compares values, which complex ones do not allow. */
export function readRealSpace(space: LinearSpace): LinearSpace {
  if (readSpace(space, 'space').isComplex) fail('TYPE', `space must be real, but is ${space}`);
  return space;
}
