// A short tour on generated data: five million voxels, each a row of three coordinates with a reading.
// Then the command, on a small file.
import { execFileSync } from 'node:child_process';
import { count, getThreads, groupBy, indices, ndarray } from 'deckle';

const [VOXELS, QUERIES, SIDE] = [5_000_000, 1_000_000, 200];

function randomRows(length) {
  const coordinates = new Int32Array(3 * length);
  for (let at = 0; at < coordinates.length; at++) coordinates[at] = Math.random() * SIDE;
  return ndarray(coordinates, [length, 3]);
}

function show(title, work) {
  const start = performance.now();
  const result = work();
  console.log(`\n${title}: ${(performance.now() - start).toFixed(0)} ms`);
  console.log(result);
}

const [voxels, queries] = [randomRows(VOXELS), randomRows(QUERIES)];
const readings = new Float64Array(VOXELS).map(Math.random);
const firstFew = (values) =>
  `${Array.from(values.subarray(0, 8), (value) => +value.toFixed(3)).join(', ')}, …`;

console.log(`${VOXELS.toLocaleString('en')} rows, on ${getThreads()} threads`);
console.log(voxels);
show('indices(voxels, queries): where a million rows are, or -1', () => firstFew(indices(voxels, queries)));
show('count(voxels): the distinct rows, sorted', () => count(voxels).keys);
show('groupBy(voxels).mean(readings): a mean for each of them', () =>
  firstFew(groupBy(voxels).mean(readings)),
);

const command = ['group', 'examples/sales.csv', '--by', 'city', '--agg', 'total=sum(price*qty)'];
console.log(`\ndeckle ${command.slice(0, -1).join(' ')} '${command.at(-1)}'`);
execFileSync(process.execPath, ['dist/cli.cjs', ...command], {
  cwd: new URL('..', import.meta.url),
  stdio: 'inherit',
});
