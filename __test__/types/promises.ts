import type { NDArray } from 'deckle';
import { evaluate, groupBy, indices, KeyIndex, mean, quantile, sum, union, unique } from 'deckle/promises';
import { typeOf } from './exactly.js';
import { int32s, matrix, numbers, rows, strings } from './samples.js';

declare const signal: AbortSignal;

typeOf(indices(rows, numbers, { missing: 0, signal })).is<Promise<number>>();
typeOf(unique(matrix)).is<Promise<NDArray<'int32', 2>>>();
typeOf(union(strings, strings, { signal })).is<Promise<string[]>>();
typeOf(sum(int32s, { signal })).is<Promise<number>>();
typeOf(mean(matrix, { axis: 0, signal })).is<Promise<NDArray<'float64', 1>>>();
typeOf(quantile(int32s, 0.5)).is<Promise<number>>();
typeOf(evaluate<number[]>('x + 1', { x: numbers }, { signal })).is<Promise<number[]>>();

const groups = await groupBy(strings);
typeOf(groups.keys).is<string[]>();
typeOf(groups.sum(numbers, { signal })).is<Promise<number[]>>();
typeOf((await KeyIndex.build(matrix)).contains(rows)).is<Promise<boolean[]>>();

// @ts-expect-error an index is built with KeyIndex.build
new KeyIndex(numbers);
