import { asarray, type Complex, type NDArray, zeros } from 'deckle';
import {
  IntervalProd,
  interpolator,
  type Mesh,
  nonuniformPartition,
  Parallel3dEulerGeometry,
  pointCollocation,
  RectGrid,
  RectPartition,
  samplingFunction,
  sparseMeshgrid,
  uniformPartition,
  uniformPartitionFromInterval,
} from 'deckle/grid';
import { typeOf } from './exactly.js';

declare const list: number[];
declare const rows: number[][];
declare const floats: Float64Array;
const table = asarray(rows);

const line = new IntervalProd(0, 1);
const square = new IntervalProd([0, 0], [1, 1]);
typeOf(line.ndim).is<1>();
typeOf(square.ndim).is<2>();
typeOf(new IntervalProd(list, list).ndim).is<number>();
typeOf(square).fits<IntervalProd>();
typeOf(new RectGrid(list, floats).ndim).is<2>();
typeOf(new RectGrid(...rows).ndim).is<number>();

// A flat list is many points in one dimension, and one point in more.
typeOf(line.contains(0.5)).is<boolean>();
typeOf(line.contains(list)).is<boolean[]>();
typeOf(line.contains(floats)).is<Uint8Array>();
typeOf(square.contains([0, 1])).is<boolean>();
typeOf(square.contains(rows)).is<boolean[]>();
typeOf(square.contains(table)).is<Uint8Array>();
typeOf(square.append(line).contains(list)).is<boolean | boolean[]>();
typeOf(square.dist(table)).is<NDArray<'float64', 1>>();
typeOf(line.dist(floats)).is<Float64Array>();
// @ts-expect-error a string is no point
line.contains('0');

const cells = uniformPartition([0, 0], [1, 1], [4, 4], { nodesOnBoundary: [true, [false, true]] });
typeOf(cells.ndim).is<2>();
typeOf(cells).fits<RectPartition>();
typeOf(uniformPartition(0, 1, [2, 2, 2]).ndim).is<3>();
typeOf(uniformPartitionFromInterval(line, 4).ndim).is<1>();
typeOf(nonuniformPartition([list, floats]).ndim).is<2>();
typeOf(nonuniformPartition(list).ndim).is<1>();
typeOf(new RectPartition(square, new RectGrid(list, list)).ndim).is<2>();
typeOf(cells.index([0, 1])).is<number[]>();
typeOf(cells.index(rows)).is<number[][]>();
typeOf(cells.index(table)).is<NDArray<'int32', 2>>();
typeOf(cells.index(table, { floating: true })).is<NDArray<'float64', 2>>();
typeOf(cells.byAxis(0).index(0.5)).is<number>();
typeOf(cells.byAxis(0).index(floats)).is<Int32Array>();
typeOf(cells.view('1:', 0).points()).is<NDArray<'float64', 2>>();
typeOf(sparseMeshgrid(list, floats)[0]).is<NDArray<'float64'>>();
// @ts-expect-error a mesh is read-only
cells.meshgrid.shape[0] = 1;

const mesh = cells.meshgrid;
const scalar = samplingFunction('x * y', square);
typeOf(scalar([0, 1])).is<number>();
typeOf(scalar(rows)).is<number[]>();
typeOf(scalar(mesh)).is<NDArray<'float64', 2>>();
typeOf(scalar(cells)).is<NDArray<'float64', 2>>();
typeOf(scalar(mesh, { out: floats })).is<Float64Array>();
typeOf(samplingFunction('x ** 2', line)(3)).is<number>();
typeOf(samplingFunction('x ** 2', line)([3])).is<number[]>();
typeOf(samplingFunction('x', line, { dtype: 'complex128' })(3)).is<Complex>();
typeOf(samplingFunction('x', line, { dtype: 'float32' })(floats)).is<Float32Array>();
typeOf(samplingFunction(['x', 0, ([x, y]) => x + y], square)([0, 1])).is<number[]>();
typeOf(
  samplingFunction(
    [
      ['x', 0],
      [1, 'y'],
    ],
    square,
  )(mesh),
).is<NDArray<'float64', 4>>();
typeOf(samplingFunction(([x, y], { c = 0 }) => [x + c, y], square, { outShape: [2] })(rows)).is<number[][]>();
samplingFunction((given) => typeOf(given).is<Mesh>(), square, { vectorized: true });
samplingFunction((given) => typeOf(given).is<number[]>(), square);
typeOf(pointCollocation(scalar, mesh, { params: { c: 2 }, boundsCheck: false })).is<NDArray<'float64', 2>>();
typeOf(pointCollocation(scalar, [0, 1])).is<number>();
typeOf(pointCollocation(scalar, mesh, { out: zeros([4, 4], { dtype: 'int8' }) })).is<NDArray<'int8', 2>>();
typeOf(pointCollocation('x', mesh)).is<NDArray<'float64'>>();
typeOf(pointCollocation(([x]) => x, list)).is<number[]>();
typeOf(scalar(mesh, { params: { weights: floats, i: { re: 0, im: 1 } } })).is<NDArray<'float64', 2>>();
const named = samplingFunction(([x], { unit }: { unit: string }) => x * unit.length, line);
typeOf(pointCollocation(named, 1, { params: { unit: 'm' } })).is<number>();
// @ts-expect-error the callback says what its parameters are
named(1, { params: { unit: 1 } });

typeOf(interpolator(list, [list])(0.5)).is<number>();
typeOf(interpolator(list, list)(floats)).is<Float64Array>();
typeOf(interpolator(rows, [list, list])([0, 1])).is<number>();
typeOf(interpolator(table.astype('uint8'), cells)(table)).is<NDArray<'float64', 1>>();
typeOf(interpolator(table.astype('float32'), cells)(mesh)).is<NDArray<'float32', 2>>();
typeOf(interpolator(table, cells.coordVectors)([0, 1])).is<number>();
typeOf(pointCollocation(interpolator(table, cells), mesh)).is<NDArray<'float64', 2>>();
// @ts-expect-error there is no such method
interpolator(list, list, { method: 'cubic' });

const geometry = new Parallel3dEulerGeometry(cells, cells, { translation: [0, 0, 1] });
typeOf(geometry.detAxes([0, 0])).is<number[][]>();
typeOf(geometry.detAxes([list, 0])).is<number[][][]>();
typeOf(geometry.detToSrc([0, 0])).is<number[]>();
typeOf(geometry.detRefpoint(floats)).is<number[]>();
typeOf(geometry.rotationMatrix(mesh)).is<NDArray<'float64'>>();
typeOf(geometry.detPointPosition([0, 0], [floats, 0])).is<NDArray<'float64'>>();
