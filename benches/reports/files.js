// The files suite: whole processes beside Polars and DuckDB, with deckle's memory and its gain from a thread.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { getThreads } from 'deckle';
import { tableFiles } from '../data/tables.js';
import { checkAnswer } from '../harness/answers.js';
import { digest } from '../harness/digest.js';
import { commandTrial } from '../harness/file-job.js';
import { temporaryFolder } from '../harness/folder.js';
import { figure, geometricMean, printTable, verdict } from '../harness/table.js';
import { median } from '../harness/timing.js';
import { duckdbFileTrials } from '../peers/duckdb.js';
import { ensurePeer } from '../peers/install.js';
import { polarsFileTrials } from '../peers/polars.js';
import { fileJobs } from '../workloads/files.js';

const MEAN_TARGET = 1.5;
const FLOOR = 1;
const GAIN_TARGET = 1.6;
const STREAMING_LIMIT_MB = 250;
/** Times drift by a third, but timing every peer in every round would double the length of a run. */
const CLOSE = 1.15;
/** A run on one thread is repeated only if it is shorter than this. */
const SLOW_MS = 3000;

const PEERS = {
  Polars: (job, paths, output) => polarsFileTrials(output, job.polars(...paths)),
  DuckDB: (job, paths, output) => duckdbFileTrials(output, job.duckdb(...paths)),
};

/** @type {import('../run.js').Report} */
export async function report(
  jobs,
  { withPeers, onlyPeers = Object.keys(PEERS), showIdioms, withGain, rounds, dataFolder },
) {
  const versions = new Map(withPeers ? onlyPeers.map((peer) => [peer, ensurePeer(peer)]) : []);
  const peers = [...versions.keys()].filter((peer) => versions.get(peer));
  const scratch = temporaryFolder();
  const results = [];
  const headings = [
    ...['Job', 'deckle, ms', 'Peak, MB'],
    ...(withGain ? ['1 thread, ms', 'Gain'] : []),
    ...(peers.length > 0 ? ['Faster peer, ms', 'Other peer, ms', 'Ratio'] : []),
  ];
  await printTable(headings, jobs, async (row) => {
    const job = fileJobs.get(row.name);
    const paths = tableFiles(dataFolder ?? scratch, job.inputs, row);
    const output = {
      path: join(scratch, `result.${job.writes ?? 'csv'}`),
      read: (path) => digest(path, job.rule),
      compression: job.writes === 'parquet' ? (row.shape === 'zstd' ? 'zstd' : 'snappy') : undefined,
    };
    const result = measure(job, paths, output, { peers, withGain, rounds });
    rmSync(output.path, { force: true });
    results.push({ ...result, label: row.label, streams: !job.holdsState });
    return cellsOf(result);
  });

  await printTable(['Measure', 'Value', 'Target', 'Met'], summarize(results), async ({ cells }) => cells);
  if (showIdioms) {
    await printTable(['Job', 'Idioms, ms'], results, async ({ theirs }) => [
      theirs.map(({ peer, trial, ms }) => `${`${peer} ${trial.idiom}`.trim()} ${figure(ms)}`).join('; '),
    ]);
  }
  if (withPeers) {
    console.log(`\nPeers: ${[...versions].map(([peer, v]) => `${peer} ${v ?? 'missing'}`).join(', ')}.`);
  }
}

/** Runs a contender once, and notes its time. */
function sample({ trial, times }, run = trial.run) {
  trial.before();
  const start = performance.now();
  const result = run();
  times.push(performance.now() - start);
  return result;
}

/** The first round runs everyone and checks the answers. Later ones take deckle and the fastest peer in turn. */
function measure(job, paths, output, { peers, withGain, rounds }) {
  const onThreads = (threads) => ({ trial: commandTrial(output, job.deckle(...paths), threads), times: [] });
  const ours = onThreads(getThreads());
  const peakBytes = sample(ours, process.platform === 'linux' ? ours.trial.peakBytes : ours.trial.run);
  const expected = peers.length > 0 ? ours.trial.answer() : undefined;

  const theirs = peers.flatMap((peer) =>
    PEERS[peer](job, paths, output).map((trial) => ({ peer, trial, times: [] })),
  );
  for (const contender of theirs) {
    try {
      sample(contender);
      checkAnswer(expected, contender.trial.answer());
    } catch (error) {
      throw new Error(`${contender.peer} ${contender.trial.idiom}: ${error.message.split('\n')[0]}`);
    }
  }

  const [one, two] = withGain
    ? [1, 2].map((count) => (count === getThreads() ? ours : onThreads(count)))
    : [];
  const extra = [one, two].filter((contender) => contender && contender !== ours);
  for (const contender of extra) sample(contender);

  const best = Math.min(...theirs.map(({ times }) => times[0]));
  const repeated = [
    ours,
    ...theirs.filter(({ times }) => times[0] <= CLOSE * best),
    ...extra.filter(({ times }) => times[0] < SLOW_MS),
  ];
  for (let round = 1; round < rounds; round++) for (const contender of repeated) sample(contender);

  const ms = median(ours.times);
  const timed = theirs.map((it) => ({ ...it, ms: median(it.times) })).sort((a, b) => a.ms - b.ms);
  return {
    ms,
    peakMB: typeof peakBytes === 'number' ? peakBytes / 1e6 : undefined,
    oneThreadMs: one && median(one.times),
    gain: one && median(one.times) / median(two.times),
    theirs: timed,
    ratio: timed[0] && timed[0].ms / ms,
  };
}

function cellsOf({ ms, peakMB, oneThreadMs, gain, theirs, ratio }) {
  const named = (contender) => (contender ? `${contender.peer} ${figure(contender.ms)}` : '');
  const other = theirs.find(({ peer }) => peer !== theirs[0].peer);
  return [
    ...[figure(ms), peakMB ? figure(peakMB) : ''],
    ...(gain ? [figure(oneThreadMs), `${figure(gain)}×`] : []),
    ...(ratio ? [named(theirs[0]), named(other), `${figure(ratio)}×`] : []),
  ];
}

/** A row for each target that was measured. */
function summarize(results) {
  const valuesOf = (field, among = results) => among.flatMap((result) => result[field] ?? []);
  const atLeast = (label, value, target) => ({
    label,
    cells: [`${figure(value)}×`, `${target}×`, verdict(value >= target)],
  });
  const ratios = valuesOf('ratio');
  const gains = valuesOf('gain');
  const streaming = results.filter(({ streams }) => streams);
  const peak = Math.max(0, ...valuesOf('peakMB', streaming));
  const rows = [];
  if (ratios.length > 0) {
    rows.push(atLeast(`Geometric mean of ${ratios.length} ratios`, geometricMean(ratios), MEAN_TARGET));
    rows.push(atLeast('Lowest ratio', Math.min(...ratios), FLOOR));
  }
  if (gains.length > 0) rows.push(atLeast('Geometric mean of the gains', geometricMean(gains), GAIN_TARGET));
  if (peak > 0) {
    const cells = [`${figure(peak)} MB`, `${STREAMING_LIMIT_MB} MB`, verdict(peak < STREAMING_LIMIT_MB)];
    rows.push({ label: 'Highest peak of a streaming job', cells });
  }
  return rows;
}
