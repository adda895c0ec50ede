import { runInNewContext } from 'node:vm';
import test from 'ava';
import {
  add,
  asarray,
  Column,
  evaluate,
  floorDivide,
  less,
  multiply,
  ndarray,
  negative,
  Ragged,
  scalar,
  sqrt,
  subtract,
  zeros,
} from 'deckle';
import { refuses, same } from '../expect.js';

const square = () => [
  [1, 2],
  [3, 4],
];

test('among operands, the later form wins', (t) => {
  const [typed, column] = [Float64Array.of(1, 2), Column.from([1, 2])];
  same(t, add(typed, 1), Float64Array.of(2, 3));
  same(t, add(typed, column), Column.from([2, 4]));
  same(t, add(column, [1, 2]), [2, 4]);
  same(t, add([1, 2], asarray(typed)), asarray([2, 4]));
  same(t, add(asarray(typed), Ragged.from([[1], []])), Ragged.from([[2], []]));
  same(
    t,
    add(runInNewContext('Float64Array.of(1, 2)'), Buffer.from([9, 1, 2]).subarray(1)),
    Float64Array.of(2, 4),
  );
});

test('truth keeps its container', (t) => {
  same(t, less(Int8Array.of(1, 2), 2), Uint8Array.of(1, 0));
  same(t, less(Column.from([1, null]), 2), Column.from([true, null]));
  same(t, less(asarray([[1, 2]]), 2), asarray([[true, false]]));
  same(t, less(Ragged.from([[1], [2]]), 2), Ragged.from([[true], [false]]));
});

test('a result with nulls takes the nearest container that holds them', (t) => {
  t.is(add(undefined, 1), null);
  same(
    t,
    add(asarray(square()), [[1, 2], null]),
    Ragged.from([
      [2, 4],
      [null, null],
    ]),
  );
  t.deepEqual(evaluate('x ?? y', { x: [[7, 8], null], y: square() }), [
    [7, 8],
    [3, 4],
  ]);
  t.deepEqual(add([[1], []], null), [[null], []]);
  same(t, add(Float64Array.of(1), null), Column.from([null]));
  same(
    t,
    add(asarray(square()), [10, null]),
    Ragged.from([
      [11, null],
      [13, null],
    ]),
  );
});

test('lists line up from the outside, and NDArrays from the inside', (t) => {
  t.deepEqual(add(square(), [10, 20]), [
    [11, 12],
    [23, 24],
  ]);
  same(
    t,
    add(asarray(square()), [10, 20]),
    asarray([
      [11, 22],
      [13, 24],
    ]),
  );
  same(
    t,
    add(Ragged.from(square()), asarray([10, 20])),
    Ragged.from([
      [11, 12],
      [23, 24],
    ]),
  );
  same(
    t,
    add(
      Ragged.from([
        [[1], []],
        [[2, 3], [4]],
      ]),
      asarray(square()).transpose(),
    ),
    Ragged.from([
      [[2], []],
      [[4, 5], [8]],
    ]),
  );
  same(
    t,
    add(Ragged.fromCounts(asarray(square()), [0, 2]), [5, 10]),
    Ragged.from([
      [],
      [
        [11, 12],
        [13, 14],
      ],
    ]),
  );
  same(t, add(Ragged.from([[1, 2], [3]]), [10, [20]]), Ragged.from([[11, 12], [23]]));
});

test('empty operands give empty results', (t) => {
  t.deepEqual([add([], 1), sqrt([[], [[]]])], [[], [[], [[]]]]);
  same(t, add(new Int8Array(0), new Int8Array(0)), new Int8Array(0));
  same(t, add(zeros([0, 3]), [1, 2, 3]), zeros([0, 3]));
  same(t, add(zeros([2, 1]), zeros([0]), { out: zeros([2, 0]) }), zeros([2, 0]));
  same(t, add(Ragged.from([[], []]), [1, 2]), Ragged.from([[], []]));
});

test('lengths that differ give the path', (t) => {
  const [a, b] = [
    [[[1]], [[1, 2, 3]]],
    [[[1]], [[1, 2]]],
  ];
  const message = /^b\[1\]\[0\] has 2 items, a\[1\]\[0\] has 3$/;
  refuses(t, () => add(a, b), 'SHAPE', message);
  refuses(t, () => add(Ragged.from([[], ...a]).slice(1), Ragged.from(b)), 'SHAPE', message);
  refuses(t, () => add([...a, 0], [...b, 0]), 'SHAPE', message);
  refuses(t, () => add([1, 2], [1]), 'SHAPE', /^b has 1 item, a has 2$/);
  refuses(t, () => add(Float64Array.of(1), Float64Array.of(1, 2)), 'SHAPE', /^b has 2 items, a has 1$/);
  refuses(
    t,
    () => evaluate('x * y', { x: square(), y: [[1], [2]] }),
    'SHAPE',
    /^y\[0\] has 1 item, x\[0\] has 2$/,
  );
  refuses(t, () => add(zeros([2, 3]), [1, 2]), 'SHAPE', /b has shape \[ 2 \], a has \[ 2, 3 \]/);
  refuses(t, () => add(zeros([2, 2]), [[1], [2, 3]]), 'SHAPE', /b is ragged/);
  same(t, add(Int8Array.of(1, 2), Int8Array.of(1), { lengths: 'shortest' }), Int8Array.of(2));
});

test('what is not an operand or an option is refused', (t) => {
  refuses(t, () => add({ a: [1] }, 1), 'TYPE', /a must be a scalar or an array/);
  refuses(t, () => add(1, [{ a: 1 }]), 'TYPE', /b holds the record/);
  refuses(t, () => add([1, 'a'], 1), 'TYPE', /a mixes/);
  refuses(t, () => add(() => 1, 1), 'TYPE');
  refuses(t, () => add(new DataView(new ArrayBuffer(8)), 1), 'TYPE');
  refuses(t, () => add(scalar([1]), 1), 'TYPE', /only your own functions/);
  refuses(t, () => add(1, 2, 3), 'TYPE', /options must be an object/);
  refuses(t, () => sqrt(1, { axis: 0 }), 'TYPE', /unknown option 'axis'/);
  refuses(t, () => add(1, 2, { lengths: 'longest' }), 'RANGE', /lengths/);
});

test('cyclic, vast and detached operands are refused', (t) => {
  const cyclic = [1];
  cyclic.push(cyclic);
  const ring = [];
  ring.push(ring, ring);
  for (const lists of [cyclic, ring]) refuses(t, () => add(lists, 1), 'LIMIT', /cyclic/);
  let vast = [1, 2];
  for (let level = 0; level < 40; level++) vast = [vast, vast];
  refuses(t, () => add(vast, 1), 'LIMIT');
  const stretch = (shape) => asarray({ data: Float64Array.of(1), shape, stride: shape.map(() => 0) });
  refuses(t, () => add(stretch([1e6, 1]), stretch([1e6])), 'MEMORY');
  refuses(t, () => add(stretch([1e9, 1, 1]), stretch([1e6, 1e6])), 'LIMIT');
  const gone = Float64Array.of(1);
  structuredClone(gone, { transfer: [gone.buffer] });
  refuses(t, () => add(gone, 1), 'TYPE', /detached/);
  refuses(t, () => add(1, 1, { out: gone }), 'TYPE', /detached/);
});

test('offsets that change after construction are checked again', (t) => {
  const lists = Ragged.from([[1, 2], [3]]);
  for (const offset of [-1, 4, 2 ** 31 - 1]) {
    lists.offsets[1] = offset;
    refuses(t, () => add(lists, [1, 2]), 'RANGE', /a\.offsets/);
  }
  lists.offsets[1] = 1;
  t.deepEqual(add(lists, [10, 20]).toArray(), [[11], [22, 23]]);
});

test('out may be of any form, and is returned', (t) => {
  for (const [out, expected] of [
    [Int8Array.of(0, 0), Int8Array.of(1, 44)],
    [Uint8ClampedArray.of(0, 0), Uint8ClampedArray.of(2, 255)],
    [Column.from([false, false]), Column.from([true, true])],
    [zeros(4).view('::-2'), asarray([1.5, 300])],
    [
      [0, 0],
      [1.5, 300],
    ],
  ]) {
    t.is(add(Float64Array.of(0.5, 299), 1, { out }), out);
    same(t, out, expected);
  }
  const lists = Ragged.from([[9], [1, null], null, [3]]);
  add(lists.slice(1), [10, 20, 30], { out: lists.slice(1) });
  t.deepEqual(lists.toArray(), [[9], [11, null], null, [33]]);
  const plain = [[1, 2], 3];
  const [row] = plain;
  negative(plain, { out: plain });
  t.deepEqual(
    [plain, row],
    [
      [[-1, -2], -3],
      [-1, -2],
    ],
  );
});

test('a result stretches to fill out, and out does not change the rule', (t) => {
  same(t, evaluate('7', {}, { out: zeros([1, 2]) }), asarray([[7, 7]]));
  same(t, evaluate('7', {}, { out: Ragged.from([[0], []]) }), Ragged.from([[7], []]));
  same(
    t,
    add(asarray([1, 2]), 0, { out: zeros([2, 2]) }),
    asarray([
      [1, 2],
      [1, 2],
    ]),
  );
  for (const out of [zeros([2, 2]), zeros([2, 2]).transpose()])
    same(
      t,
      add(square(), [10, 20], { out }),
      asarray([
        [11, 12],
        [23, 24],
      ]),
    );
  t.is(add(1, 2, { out: zeros([]) }).get(), 3);
});

test('out may share memory with an operand in any way', (t) => {
  const x = Float64Array.of(1, 2, 4, 8);
  subtract(x.subarray(1), x.subarray(0, 3), { out: x.subarray(1) });
  same(t, x, Float64Array.of(1, 1, 2, 4));
  const matrix = asarray(square());
  same(
    t,
    add(matrix, matrix.transpose(), { out: matrix }),
    asarray([
      [2, 5],
      [5, 8],
    ]),
  );
  same(
    t,
    subtract(matrix, matrix.at(0), { out: matrix }),
    asarray([
      [0, 0],
      [3, 3],
    ]),
  );
  const wide = new Float64Array(3000);
  const narrow = new Int32Array(wide.buffer, 0, 3000).fill(3);
  t.true(multiply(narrow, 2, { out: wide }).every((value) => value === 6));
  const offsets = Int32Array.from({ length: 3001 }, (_, at) => at);
  const out = Ragged.fromOffsets(offsets.subarray(1), offsets);
  subtract(out, offsets.slice(1), { out });
  t.true(offsets.every((value) => value === 0));
});

test('an error leaves out as it was', (t) => {
  const out = new Int32Array(300_000).fill(6);
  const divisors = out.map(() => 2).fill(0, -1);
  refuses(t, () => floorDivide(out, divisors, { out }), 'RANGE', /value 299999 /);
  refuses(
    t,
    () => evaluate('b == 0 ? null : 1', { b: divisors }, { out }),
    'TYPE',
    /value 299999 of the result is null/,
  );
  t.true(out.every((value) => value === 6));
  const plain = [[1], [2]];
  refuses(t, () => add([[1], [2, 3]], 1, { out: plain }), 'SHAPE', /out\[1\] has 1 item/);
  refuses(t, () => add(square(), 1, { out: [0, 0] }), 'SHAPE', /out\[0\]/);
  t.deepEqual(plain, [[1], [2]]);
});

test('an out that cannot hold the result is refused', (t) => {
  refuses(
    t,
    () => add([1, 2], 1, { out: new Float64Array(3) }),
    'SHAPE',
    /out has 3 items, the result has 2/,
  );
  refuses(t, () => add(zeros([2, 2]), 1, { out: zeros(2) }), 'SHAPE', /out has shape \[ 2 \]/);
  refuses(t, () => add([[1], []], 1, { out: Ragged.from([[], [1]]) }), 'SHAPE', /out\[0\] has 0 items/);
  refuses(t, () => add([[1], null], 1, { out: Ragged.from([[1], []]) }), 'TYPE', /null lists/);
  refuses(t, () => add([1], 1, { out: Column.from([null]) }), 'TYPE', /out keeps the nulls/);
  refuses(
    t,
    () => add(1, 1, { out: asarray({ data: Float64Array.of(1), shape: [2], stride: [0] }) }),
    'SHAPE',
    /more than once/,
  );
  refuses(
    t,
    () => add(1, 1, { out: Ragged.fromCounts(ndarray(new Float64Array(4)).view('::2'), [2]) }),
    'UNSUPPORTED',
  );
  refuses(t, () => evaluate("'a'", {}, { out: new Float64Array(1) }), 'TYPE', /holds strings/);
  for (const out of [5, null, {}, Object.freeze([0])]) refuses(t, () => add([1], 1, { out }), 'TYPE', /out/);
  refuses(t, () => add(Float64Array.of(1), 1, { out: 5 }), 'TYPE', /out/);
});
