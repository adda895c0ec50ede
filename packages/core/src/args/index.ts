export { scalar } from '../elementwise/scalar.js';
export { type BroadcastArgs, broadcastArgs } from './broadcast.js';
export {
  type NodesOnBoundary,
  normalizedIndexExpression,
  normalizedNodesOnBoundary,
  normalizedScalarParamList,
  type ParamListOptions,
} from './parameters.js';
export { type ScalarOrArray, type ScalarOrArrayOptions, scalarOrArray } from './scalar-or-array.js';
export { atLeast1d, atLeast2d, ensureIterable, isScalar, lengthOf } from './scalars.js';
export { type SignatureOptions, signatureStringParts } from './signature.js';
export { type ZipOptions, zip } from './zip.js';
