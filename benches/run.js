import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import * as deckle from 'deckle';
import { fileJobs } from './workloads/files.js';
import { suites, workloads } from './workloads/index.js';

/** @typedef {{ label: string, name: string, shape?: string, scale: number }} Job One row of a report. */
/**
 * @typedef {object} Options The last three are for the files suite.
 * @property {boolean} withPeers
 * @property {string[]} [onlyPeers]
 * @property {boolean} [showIdioms]
 * @property {string} [chartPath]
 * @property {boolean} withGain
 * @property {number} rounds
 * @property {string} [dataFolder]
 */
/** @typedef {(jobs: Job[], options: Options) => Promise<void>} Report */

const REPORTS = ['speed', 'memory', 'threads', 'work', 'growth', 'small', 'promises', 'index', 'files'];
const OPTIONS = {
  'no-peers': { type: 'boolean' },
  peers: { type: 'string' },
  shapes: { type: 'boolean' },
  shape: { type: 'string' },
  idioms: { type: 'boolean' },
  scale: { type: 'string', default: '1' },
  chart: { type: 'string' },
  'no-gain': { type: 'boolean' },
  rounds: { type: 'string', default: '3' },
  data: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
};
const USAGE = `Usage: npm run bench -- [report…] [suite…] [job[:shape]…] [options]

Reports (speed by default): ${REPORTS.join(', ')}
Suites (the first by default), and their jobs:
${[...suites].map(([name, { jobs }]) => `  ${name}: ${jobs.map((job) => job.name).join(', ')}`).join('\n')}
Jobs of the files report, in place of workloads: ${[...fileJobs.keys()].join(', ')}

  --no-peers  time deckle alone, and check no answers
  --peers A,B leave out the other peers
  --shapes    run the other shapes of each workload
  --shape S   run the shape S of each; for files it is quoted, nulls or zstd,
              and for tables, arrays and records any of seed1, seed2, …
  --idioms    list the time of every idiom of every peer
  --scale N   multiply the size of every input by N
  --chart F   draw the ratios of the speed report in the SVG file F

For the files report:
  --data D    keep the inputs in the folder D, and reuse those that are there
  --rounds N  take the median of N runs (3 by default)
  --no-gain   leave out the runs on one thread`;

const { values: flags, positionals } = readArguments();
if (flags.help) {
  console.log(USAGE);
  process.exit();
}
const scale = Number(flags.scale);
if (!(scale > 0 && scale < Infinity)) refuse(`--scale is ${flags.scale}; expected a positive number`);
const rounds = Number(flags.rounds);
if (!(Number.isInteger(rounds) && rounds > 0)) refuse(`--rounds is ${flags.rounds}; expected 1 or more`);
const reports = positionals.filter((word) => REPORTS.includes(word));
const names = positionals.filter((word) => !REPORTS.includes(word));
if (reports.includes('files') && reports.length > 1)
  refuse('The files report has its own jobs, so it runs alone');
const available = reports.includes('files') ? fileJobs : workloads;
const everything = reports.includes('files') ? [...fileJobs.keys()] : ['workloads'];
const jobs = (names.length > 0 ? names : everything)
  .flatMap((word) => suites.get(word)?.jobs.map(({ name }) => name) ?? word)
  .flatMap(jobsOf);

console.log(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB,`,
  `${process.platform} ${process.arch}, Node ${process.versions.node}.`,
  `deckle on ${deckle.getThreads()} threads${scale === 1 ? '' : `, inputs at scale ${scale}`}.`,
);
for (const name of reports.length > 0 ? reports : ['speed']) {
  const { report } = await import(`./reports/${name}.js`);
  await report(jobs, {
    withPeers: !flags['no-peers'],
    onlyPeers: flags.peers?.split(','),
    showIdioms: flags.idioms,
    chartPath: flags.chart,
    withGain: !flags['no-gain'],
    rounds,
    dataFolder: flags.data,
  });
}

function readArguments() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    refuse(error.message);
  }
}

/** @type {(word: string) => Job[]} */
function jobsOf(word) {
  const [name, shape = flags.shape] = word.split(':');
  const { shapes = [], missing } = available.get(name) ?? refuse(`No workload or report is named ${name}`);
  if (shape && !shapes.includes(shape.replace(/^seed\d+$/, 'seed1')))
    refuse(`The shapes of ${name} are: ${shapes.join(', ') || 'none'}`);
  if (missing?.()) {
    console.log(`Left out: ${name}. Missing: ${missing()}.\n`);
    return [];
  }
  if (shape || !flags.shapes) return [{ label: shape ? `${name}:${shape}` : name, name, shape, scale }];
  return shapes.map((other) => ({ label: `${name}:${other}`, name, shape: other, scale }));
}

/** @type {(message: string) => never} */
function refuse(message) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}
