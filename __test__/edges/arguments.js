// Arguments as source text, so that a failing call can be pasted into a test.

const list = (text) => text.trim().split(/\s*(?:\n| ¦ )\s*/);

const SCALARS = list(`
  0 ¦ 1 ¦ 2 ¦ 3 ¦ -1 ¦ 0 ¦ 1 ¦ 2 ¦ -2 ¦ 0.5 ¦ -0 ¦ NaN ¦ Infinity ¦ -Infinity ¦ 65 ¦ 2 ** 31 ¦ 2 ** 32 ¦ -(2 ** 31) ¦ 2 ** 53 ¦ 1e300 ¦ 5e-324
  1n ¦ -(2n ** 63n) ¦ 2n ** 64n - 1n ¦ 2n ** 80n ¦ true ¦ false ¦ null ¦ undefined ¦ '' ¦ 'a' ¦ '\\ud800' ¦ '__proto__' ¦ 'constructor'
  new Date(0) ¦ new Date(NaN) ¦ ({ re: 1, im: 2 }) ¦ 'x + 1' ¦ 'x > y ? x : a' ¦ '::-1' ¦ '1:' ¦ '...' ¦ 'int8' ¦ 'float32'
`);

const ODDITIES = list(`
  Symbol.iterator ¦ ({}) ¦ Object.create(null) ¦ /a/ ¦ new Map([[1, 2]]) ¦ new Set([1, 2, 3]) ¦ [1, 2, 3].values() ¦ new ArrayBuffer(8)
  new DataView(new ArrayBuffer(8)) ¦ detached() ¦ cyclic() ¦ cyclicRecord() ¦ nested(64) ¦ nested(65) ¦ new Array(3) ¦ new Number(1) ¦ new String('ab')
  ({ length: 3 }) ¦ ({ re: 'a', im: null }) ¦ ({ start: 1, stop: 'a' }) ¦ ({ step: 0 }) ¦ ({ step: -1 }) ¦ [Symbol.iterator] ¦ [{}] ¦ [Object.create(null)] ¦ [() => 1]
  ({ data: new Int8Array(4), shape: [2, 3] }) ¦ ({ data: new Float32Array(6), dims: [2, 3] }) ¦ ({ data: [1], shape: 1 }) ¦ [detached()] ¦ ({ a: detached() })
  ({ data: new Float64Array(6), shape: [3], stride: [-2], offset: 4 }) ¦ ({ data: new Float64Array(6), shape: [3], stride: [5], offset: NaN })
  ({ shape: [2, 3], offsets: [0, 1, 2], columns: [0, 2], values: [1, 2] }) ¦ ({ shape: [2, 3], offsets: [0, 3, 2], columns: [0, 7], values: [1] })
  (() => 1) ¦ ((x) => x) ¦ (() => [1, 2]) ¦ (() => undefined) ¦ (() => 'a') ¦ (() => Symbol.iterator) ¦ (() => 1n) ¦ (() => ({})) ¦ scalar([1, 2])
  spoilt(Ragged.from([[1, 2], [], [3]]), 'offsets', 9) ¦ spoilt(Ragged.from([[1, 2], [], [3]]), 'offsets', -1) ¦ spoilt(Column.from(['ab', 'é', 'c']), 'offsets', 99)
  spoilt(Column.from(['éa', 'b', 'c']), 'values', 255) ¦ spoilt(Column.from([true, false, true]), 'values', 7) ¦ spoilt(Column.from([new Date(0), new Date(1), null]), 'values', 1e300)
  shrunk((data) => ndarray(data, [3, 2])) ¦ shrunk(Column.from) ¦ shrunk((data) => Ragged.fromCounts(data, [1, 2, 3])) ¦ new Array(200000).fill(1) ¦ new Uint8Array(200000)
  zeros([0, 2 ** 31]) ¦ zeros([2 ** 30, 2 ** 30, 0]) ¦ broadcastTo(1, [2 ** 20, 2 ** 20]) ¦ [2 ** 31, 2 ** 31] ¦ [0, 2 ** 40] ¦ [1e6, 1e6]
`);

const ARRAYS = list(`
  [] ¦ [[]] ¦ [[], []] ¦ [0] ¦ [1] ¦ [0, 1] ¦ [2, 3] ¦ [0, 0] ¦ [1, 1] ¦ [0, 1, 2] ¦ [3, 1, 3] ¦ [-1, 0.5, NaN] ¦ [1, null, 2] ¦ [null] ¦ [null, null, null]
  [true, false, true] ¦ ['a', 'b', 'a'] ¦ ['a'] ¦ [1, 'a', true] ¦ [1n, 2n, -3n] ¦ [2n ** 63n, -1, 0.5] ¦ [new Date(1), null, new Date(0)] ¦ [{ re: 1, im: 1 }, 2, null]
  [[1, 2, 3], [4, 5, 6]] ¦ [[1, 0], [0, 1]] ¦ [[1, 2], [], [3]] ¦ [[1], null, [null, 2]] ¦ [1, [2, [3]], []] ¦ [[[1], []], [], [[2, 3]]] ¦ [['a', 1], ['b', 2], ['a', 1]]
  [[true, false], [], [true]] ¦ [['a'], [], ['b', null]] ¦ [[0, 1, 2], [0, 1]] ¦ [{ a: 1, b: 'x' }, { a: 2 }, null] ¦ [{ a: 1, b: 2 }, { a: 1, b: 3 }, { a: [1], b: 3 }]
  ({ a: [1, 2, 1], b: ['x', 'y', 'x'] }) ¦ ({ a: [1], b: [1, 2] }) ¦ ({ a: [] }) ¦ ({ x: [1, 2, 3], y: 2, a: [[1], [], [2]] }) ¦ ({ a: new Int8Array(3), b: zeros([3, 2]) })
  new Float64Array(0) ¦ Float64Array.of(1, 2, 3) ¦ Float32Array.of(NaN, -0, 1) ¦ Int32Array.of(0, 2, 1) ¦ Int32Array.of(0, 1, 3) ¦ Int32Array.of(-(2 ** 31), 2 ** 31 - 1, 0)
  Uint8Array.of(1, 0, 1) ¦ Uint8ClampedArray.of(255, 0, 1) ¦ Buffer.from('abc') ¦ BigInt64Array.of(-(2n ** 63n), 1n, 0n) ¦ BigUint64Array.of(2n ** 64n - 1n, 0n, 1n)
  new Int16Array(new SharedArrayBuffer(6)) ¦ new Float64Array(6) ¦ zeros([]) ¦ zeros([0]) ¦ zeros([0, 3]) ¦ zeros([3, 0]) ¦ zeros([2, 0, 3]) ¦ ones([3]) ¦ ones([2, 3]) ¦ ones([3, 1])
  ones([3, 2]).transpose() ¦ ones([2, 3, 2], { dtype: 'int8' }).view('::-1') ¦ ones([3], { dtype: 'complex128' }) ¦ ones([3, 3], { dtype: 'bool' }) ¦ broadcastTo(2, [3, 3])
  Column.from([]) ¦ Column.from([1, null, 3]) ¦ Column.from([0, 1, null, 2]).slice(1) ¦ Column.from(['b', null, '']) ¦ Column.from([true, null, false]) ¦ Column.from([new Date(0), null, null])
  Ragged.from([[]]) ¦ Ragged.from([[1, 2], [], [3]]) ¦ Ragged.from([[9], [1, null], null, [3]]).slice(1) ¦ Ragged.from([['a'], [], ['b', 'c']]) ¦ Ragged.from([[[1], []], [], [[2, 3]]])
  Ragged.from([[true, false], [], [true]]) ¦ Ragged.fromCounts(ones([3, 2]), [2, 0, 1]) ¦ Ragged.from([[1], [2]]).slice(2) ¦ Ragged.fromCounts(zeros([3, 0]), [2, 0, 1])
`);

const GRIDS = list(`
  new IntervalProd([0, 0], [1, 1]) ¦ new IntervalProd(0, 1) ¦ new IntervalProd([0, 1], [1, 1]) ¦ new RectGrid([0, 1], [0, 0.5, 1]) ¦ new RectGrid([0.5])
  uniformPartition([0, 0], [1, 1], [2, 3]) ¦ uniformPartition(0, 1, 3) ¦ nonuniformPartition([[0, 1, 3], [1]]) ¦ sparseMeshgrid([0, 1], [0, 0.5, 1])
  [[0, 1], [0, 1, 2]] ¦ [[0, 1, 2]] ¦ [0.5, 0.5] ¦ [[0.5, 0.5], [2, NaN]] ¦ [0, 0] ¦ [1, 1] ¦ [2, 3] ¦ ['x', (p) => p[0]] ¦ 'x * y' ¦ [[1, 2, 3], [4, 5, 6]]
`);

const OPERATORS = list(`
  rn(3) ¦ rn(3) ¦ cn(3) ¦ rn([2, 3]) ¦ rn(0) ¦ reals ¦ complexes ¦ uniformDiscr([0, 0], [1, 1], [2, 3]) ¦ uniformDiscr(0, 1, 3) ¦ uniformDiscr(0, 1, 1) ¦ tensorProduct(rn(2), rn(3))
  new ProductSpace(rn(3), 2) ¦ new ProductSpace({ a: rn(3), b: cn(3) }) ¦ rn(3).one() ¦ cn(3).one() ¦ new ProductSpace(rn(3), 2).one() ¦ [1, 2, 3] ¦ 'a' ¦ ['a']
  new IdentityOperator(rn(3)) ¦ new ScalingOperator(cn(3), 0) ¦ new MatrixOperator([[1, 2, 3], [4, 5, 6]]) ¦ new Gradient(uniformDiscr(0, 1, 3))
  new L1Norm(rn(3)) ¦ new L2NormSquared(rn(3)) ¦ new KullbackLeibler(rn(3)) ¦ [[new IdentityOperator(rn(3)), null]] ¦ [[null]]
`);

const WORDS = list(`
  'bool' ¦ 'int8' ¦ 'uint64' ¦ 'float32' ¦ 'complex128' ¦ 'string' ¦ 'date' ¦ 'first' ¦ 'throw' ¦ 'keep' ¦ 'outer' ¦ 'right' ¦ 'shortest' ¦ 'mean' ¦ 'nearest'
  'extrapolate' ¦ 'F' ¦ 'none' ¦ true ¦ true ¦ 0 ¦ 1 ¦ -1 ¦ 2 ¦ ({ n: 'count()', s: 'sum(a)' }) ¦ ({ s: 'median(b +' }) ¦ ['a']
`);

const POOLS = { 'deckle/grid': GRIDS, 'deckle/operators': OPERATORS };

/** The source of one argument for a call of an entry point. */
export function argument(trials, entry) {
  const own = POOLS[entry] ?? ARRAYS;
  const pool = trials.pick([SCALARS, SCALARS, ODDITIES, ARRAYS, ARRAYS, own, own, own]);
  return trials.below(12) === 0 ? `[${trials.pick(pool)}, ${argument(trials, entry)}]` : trials.pick(pool);
}

/** The source of an options object with some of the given names. */
export function options(trials, entry, names) {
  const field = () =>
    `${trials.pick(names)}: ${trials.below(2) ? trials.pick(WORDS) : argument(trials, entry)}`;
  return `({ ${trials.below(3) ? field() : `${field()}, ${field()}`} })`;
}

/** What the sources need besides the exports. */
export const MAKERS = {
  nested: (depth) => (depth === 0 ? 1 : [MAKERS.nested(depth - 1)]),
  detached() {
    const array = new Float64Array(3);
    structuredClone(array.buffer, { transfer: [array.buffer] });
    return array;
  },
  /** A container whose buffer was written to after it was made. */
  spoilt(container, buffer, value) {
    container[buffer][1] = value;
    return container;
  },
  /** A container whose buffer shrank after it was made. */
  shrunk(wrap) {
    const buffer = new ArrayBuffer(48, { maxByteLength: 48 });
    const container = wrap(new Float64Array(buffer));
    buffer.resize(16);
    return container;
  },
  cyclic() {
    const array = [1];
    array.push(array, array);
    return array;
  },
  cyclicRecord() {
    const record = {};
    return Object.assign(record, { a: record, b: record });
  },
};
