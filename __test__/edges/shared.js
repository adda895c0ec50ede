// Calls on shared memory that another thread keeps overwriting. Any answer will do, and any coded error.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as deckle from 'deckle';
import * as grid from 'deckle/grid';

const LENGTH = 150_000;
const CALLS = [
  ...'unique count sort argsort rank multiplicity mode sum median cumsum argmax sortEach argsortEach argwhere ravel'
    .split(' ')
    .map((name) => `${name}(x)`),
  ...'indices contains searchsorted union intersection add'.split(' ').map((name) => `${name}(x, x)`),
  ...[
    'sum(x, { axis: -1 })',
    'median(x, { axis: 0 })',
    'groupBy(x).indices()',
    'groupBy(ints).median(floats)',
    'take(x, ints)',
  ],
  ...[
    'filter(x, greater(x, 9))',
    'filter(floats, bytes)',
    'concatenate([x, x])',
    'choose(bytes, [floats, 1])',
    'new KeyIndex(x).indices(x)',
  ],
  ...[
    'searchsorted(floats, floats, { sorter: ints })',
    'unravelIndex(ints, [999, 999])',
    'interpolator([1, 2, 4], [[0, 1, 9]])(floats)',
  ],
];

function scribble({ workerData: { ints, floats, bytes, offsets }, parentPort }) {
  parentPort.postMessage('started');
  for (let turn = 1; ; turn = (Math.imul(turn, 1664525) + 1013904223) >>> 0) {
    const [at, isWild] = [(turn >>> 8) % ints.length, turn >>> 20 === 0];
    // A wild value is put right at once, so that it can slip in between a check and its use.
    for (const wild of isWild ? [turn | (1 << 30), -turn] : []) ints[at] = offsets[at >> 2] = wild;
    [ints[at], floats[at], bytes[at], offsets[at >> 2]] = [
      turn >>> 15,
      isWild ? Number.NaN : turn,
      turn >>> 31,
      at & ~3,
    ];
  }
}

export async function fuzz(trials, cases) {
  const shared = (Kind, length) => new Kind(new SharedArrayBuffer(length * Kind.BYTES_PER_ELEMENT));
  const [ints, floats, bytes] = [Int32Array, Float64Array, Uint8Array].map((Kind) => shared(Kind, LENGTH));
  const offsets = shared(Int32Array, LENGTH / 4 + 1);
  offsets.set(offsets.map((_, at) => 4 * at));
  const forms = {
    ints,
    floats,
    rows: deckle.ndarray(ints, [LENGTH / 10, 10]),
    lists: deckle.Ragged.fromOffsets(floats, offsets),
  };
  const workerData = { ints, floats, bytes, offsets };
  const worker = new Worker(`(${scribble})(require('node:worker_threads'))`, {
    eval: true,
    workerData,
    execArgv: [],
  });
  await once(worker, 'message');
  for (let at = 0; at < cases; at++) {
    const [text, form] = [CALLS[at % CALLS.length], trials.pick(Object.keys(forms))];
    const scope = { ...deckle, ...grid, ...workerData, x: forms[form] };
    await trials.attempt(
      `${text} on ${form}`,
      () => new Function('scope', `with (scope) return ${text}`)(scope),
      (error) => error.code === 'ERR_DECKLE_INTERNAL',
    );
  }
  await worker.terminate();
}
