import { inspect } from 'node:util';
import test from 'ava';
import { asarray, NDArray, zeros } from 'deckle';
import { Parallel3dEulerGeometry, uniformPartition } from 'deckle/grid';
import { near, refuses } from '../expect.js';

const { PI } = Math;
const angles = uniformPartition([0, 0], [PI, 2 * PI], [10, 20]);
const detector = uniformPartition([-1, -1], [1, 1], [20, 20]);
const geometry = new Parallel3dEulerGeometry(angles, detector);
const AT_REST = [
  [1, 0, 0],
  [0, 0, 1],
];
const TURNED = [
  [0, 1, 0],
  [0, 0, 1],
];

test('one pair of angles gives two stacked axes', (t) => {
  t.deepEqual(geometry.detAxes([0, 0]), AT_REST);
  near(t, geometry.detAxes([PI / 2, 0]), TURNED);
  t.deepEqual(geometry.detAxes(new Float64Array(2)), AT_REST);
});

test('the first axis counts the angles, and the entries broadcast', (t) => {
  near(
    t,
    geometry.detAxes([
      [0, PI / 2],
      [0, 0],
    ]),
    [AT_REST, TURNED],
  );
  near(
    t,
    geometry
      .detAxes(
        asarray([
          [0, PI / 2],
          [0, 0],
        ]),
      )
      .toArray(),
    [AT_REST, TURNED],
  );
  t.deepEqual(geometry.detAxes([zeros([4, 5]), zeros([4, 5])]).shape, [4, 5, 2, 3]);
  t.deepEqual(geometry.detAxes([zeros([4, 1]), zeros([1, 5])]).shape, [4, 5, 2, 3]);
  t.deepEqual(geometry.rotationMatrix(angles.meshgrid).shape, [10, 20, 3, 3]);
  t.true(geometry.detRefpoint([Float32Array.of(0), 0]) instanceof NDArray);
  t.deepEqual(geometry.detRefpoint([[], 0]), []);
});

test('the detector faces the source across the centre of rotation', (t) => {
  t.deepEqual(geometry.rotationMatrix([0, 0]), [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ]);
  t.deepEqual(
    [geometry.detRefpoint([0, 0]), geometry.detToSrc([0, 0])],
    [
      [0, 1, 0],
      [0, -1, 0],
    ],
  );
  const moved = new Parallel3dEulerGeometry(angles, detector, { translation: [0, 0, 5] });
  near(t, moved.detPointPosition([PI / 2, 0], [0.5, -1]), [-1, 0.5, 4]);
});

test('a large broadcast gives what each pose gives alone', (t) => {
  const [phi, theta] = angles.meshgrid.map((entry) => entry.reshape([...entry.shape, 1, 1]));
  const all = geometry.detPointPosition([phi, theta], detector.meshgrid);
  t.deepEqual(all.shape, [10, 20, 20, 20, 3]);
  const vectors = angles.append(detector).coordVectors;
  for (let step = 0; step < 80_000; step += 797) {
    const index = [8000, 400, 20, 1].map((size) => Math.floor(step / size) % 20);
    const [a, b, u, v] = index.map((at, axis) => vectors[axis][at]);
    t.deepEqual(all.view(...index).toArray(), geometry.detPointPosition([a, b], [u, v]));
  }
});

test('angles and parameters outside their partitions are refused, unless that is turned off', (t) => {
  refuses(t, () => geometry.detAxes([0, [1, 7]]), 'RANGE', /angles\[1\].*7 on axis 1/);
  refuses(t, () => geometry.detPointPosition([0, 0], [2, 0]), 'RANGE', /parameters\[0\].*2 on axis 0/);
  near(
    t,
    new Parallel3dEulerGeometry(angles, detector, { checkBounds: false }).detAxes([2.5 * PI, 0]),
    TURNED,
  );
});

test('bad arguments are refused', (t) => {
  refuses(t, () => geometry.detAxes([0, 0, 0]), 'SHAPE', /2 entries/);
  refuses(t, () => geometry.detAxes(0), 'TYPE', /angles/);
  refuses(t, () => geometry.detPointPosition([0, 0]), 'TYPE', /parameters/);
  refuses(t, () => geometry.detAxes([zeros(2), zeros(3)]), 'SHAPE', /angles\[1\] has shape \[ 3 \]/);
  refuses(
    t,
    () => geometry.detPointPosition([zeros([1e5, 1, 1]), zeros([1e5, 1])], [zeros(1e5), 0]),
    'MEMORY',
  );
  const made = (options) => () => new Parallel3dEulerGeometry(angles, detector, options);
  refuses(t, made({ detPosInit: [0, 0, 0] }), 'RANGE', /no direction/);
  refuses(
    t,
    made({
      detAxesInit: [
        [1, 2, 3],
        [2, 4, 6],
      ],
    }),
    'RANGE',
    /span a plane/,
  );
  refuses(t, made({ translation: [1, 2] }), 'SHAPE', /translation/);
  refuses(t, made({ translation: [1, 2, Number.NaN] }), 'RANGE', /finite/);
  refuses(t, () => new Parallel3dEulerGeometry(angles.byAxis(0), detector), 'SHAPE', /2 or 3 axes/);
  refuses(t, () => new Parallel3dEulerGeometry(angles, detector.set), 'TYPE', /detectorPartition/);
});

test('a geometry prints as the call that makes it', (t) => {
  t.deepEqual(inspect(new Parallel3dEulerGeometry(angles, detector, { detPosInit: [2, 0, 0] })).split('\n'), [
    'Parallel3dEulerGeometry(',
    '  uniformPartition([0, 0], [3.1416, 6.2832], [10, 20]),',
    '  uniformPartition([-1, -1], [1, 1], [20, 20]),',
    '  { detPosInit: [2, 0, 0] }',
    ')',
  ]);
});
