import deckle = require('deckle');

// The CommonJS entry point has types too.
export const positions: number[] = deckle.indices([[1, 2]], [[1, 2]]);
export const matrix: deckle.NDArray<'int32', 2> = deckle.ndarray(new Int32Array(4), [2, 2]);
// @ts-expect-error and they are not any
export const wrong: string = deckle.indices([1], 1);
