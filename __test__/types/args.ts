import type { NDArray, Ragged } from 'deckle';
import {
  atLeast1d,
  atLeast2d,
  broadcastArgs,
  ensureIterable,
  isScalar,
  normalizedIndexExpression,
  normalizedNodesOnBoundary,
  normalizedScalarParamList,
  scalar,
  scalarOrArray,
  signatureStringParts,
  zip,
} from 'deckle/args';
import { typeOf } from './exactly.js';
import { int32s, matrix, numbers, rows, words } from './samples.js';

declare const either: number | number[];
declare const word: string;
declare const count: number;

if (isScalar(either)) typeOf(either).is<number>();
else typeOf(either).is<number[]>();

typeOf(ensureIterable(either)).is<number[]>();
typeOf(ensureIterable(word)).is<string[]>();
typeOf(ensureIterable(int32s)).is<Int32Array>();
typeOf(atLeast1d(either)).is<number[]>();
typeOf(atLeast1d(new Set(numbers))).is<number[]>();
typeOf(atLeast1d(matrix)).is<NDArray<'int32', 2>>();
typeOf(atLeast2d(either)).is<number[][]>();
typeOf(atLeast2d(rows)).is<number[][]>();
typeOf(atLeast2d(int32s)).is<NDArray<'int32', 2>>();
typeOf(atLeast2d(words)).is<Ragged<'string', 2>>();

typeOf([...zip(numbers, word, scalar(numbers))]).is<[number, string, number[]][]>();
typeOf([...zip(int32s, words, { lengths: 'shortest' })]).is<[number, string | null][]>();

typeOf(broadcastArgs([1, numbers]).values).is<[number, number | Float64Array]>();
typeOf(broadcastArgs({ x: 1, y: either }).values).is<{ x: number; y: number | Float64Array }>();

const double = scalarOrArray((values: number[]) => values.map((value) => 2 * value));
typeOf(double(1)).is<number>();
typeOf(double(numbers)).is<number[]>();
typeOf(double(either)).is<number | number[]>();
// @ts-expect-error the function takes numbers
double('a');
const pair = scalarOrArray((x: number[], unit: string) => ({ x, unit }), { positions: [0] });
typeOf(pair(1, 'm')).is<{ x: number; unit: string }>();
typeOf(scalarOrArray((x: number[]) => x, { alwaysArray: true })(1)).is<number[]>();

typeOf(normalizedScalarParamList(either, 3)).is<number[]>();
typeOf(normalizedScalarParamList(word, 3, { convert: Number })).is<number[]>();
typeOf(normalizedScalarParamList([1, null], 2, { convert: (value) => value.toFixed() })).is<
  (string | null)[]
>();
typeOf(normalizedScalarParamList([1, null], 2, { convert: Boolean, keepNull: false })).is<boolean[]>();
typeOf(normalizedIndexExpression([1], [3], { intToSlice: true })[0].start).is<number | null>();
typeOf(normalizedNodesOnBoundary([true, [true, false]], count)).is<[boolean, boolean][]>();
typeOf(signatureStringParts([1], [['a', 1, 2]], { mod: (x: number) => x.toFixed() })).is<
  [string[], string[]]
>();
