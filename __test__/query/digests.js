// A program that runs chains on the files that it is given, and prints a digest of each result.
import { getThreads } from 'deckle';
import { read } from 'deckle/io';
import { LARGE_CHAINS, RIGHT } from './chains.js';
import { cut, digestOf, queryOf } from './sources.js';

const paths = process.argv.slice(2);
const columns = await read(paths[0]);
const AGGREGATES = {
  sum: 'sum(x)',
  mean: 'mean(x)',
  variance: 'variance(x)',
  r: 'correlation(x, id)',
  at: 'argmax(x)',
  last: 'last(s)',
};
const chains = [
  ...LARGE_CHAINS.map(({ calls }) => calls),
  ...[{ rows: 500 }, { by: 'k', order: 'id', range: 300 }, { by: 'w' }].map((frame) => [
    ['window', { mean: 'mean(x)', variance: 'variance(x)' }, frame],
    ['select', ['mean', 'variance']],
  ]),
  ...[[], ['k'], ['w', 'k']].map((by) => [['group', by, AGGREGATES, { order: 'first' }]]),
];

const digests = {};
for (const calls of chains) {
  const label = JSON.stringify(calls);
  digests[label] = [];
  for (const source of [columns, cut(columns, [70_001, 13]), ...paths]) {
    digests[label].push(digestOf(await queryOf(source, calls, RIGHT).toColumns()));
  }
}
console.log(JSON.stringify({ threads: getThreads(), digests }));
