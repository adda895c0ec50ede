// deckle beside its peers, each of whose answers must equal deckle's.
import { writeFileSync } from 'node:fs';
import { checkAnswer } from '../harness/answers.js';
import { chart } from '../harness/chart.js';
import { isolate } from '../harness/isolate.js';
import { figure, printTable, verdict } from '../harness/table.js';
import { time, timeInTurns, turnsFor } from '../harness/timing.js';
import { ensurePeer } from '../peers/install.js';
import { workloads } from '../workloads/index.js';

/** @typedef {import('../run.js').Job} Job */

/** On the other shapes it is enough to stay ahead. */
const SHAPE_TARGET = 1;
/** A peer within this factor of the fastest may only have been unlucky, and is timed again too. */
const CLOSE = 1.6;

/** @type {import('../run.js').Report} */
export async function report(jobs, withPeers, chartPath) {
  if (!withPeers) {
    return printTable(['Workload', 'deckle, ms'], jobs, async (job) => [figure(await timeDeckle(job))]);
  }
  const versions = new Map([...new Set(jobs.flatMap(peersOf))].map((peer) => [peer, ensurePeer(peer)]));
  const headings = [
    'Workload',
    'deckle, ms',
    'Fastest peer, ms',
    'Other peers, ms',
    'Ratio',
    'Target',
    'Met',
  ];
  const charted = [];
  await printTable(headings, jobs, async (job) => {
    const peers = peersOf(job).filter((peer) => versions.get(peer));
    const missing = peersOf(job).flatMap((peer) => (versions.get(peer) ? [] : `${peer} missing`));
    const { ours, theirs, failures } = await isolate(import.meta.url, { ...job, peers });
    if (failures.length > 0) throw new Error(failures.join('; '));
    if (theirs.length === 0) return [figure(ours), '', missing.join(', ')];

    theirs.sort((a, b) => a.ms - b.ms);
    const [fastest, ...others] = theirs.map(({ peer, ms }) => `${peer} ${figure(ms)}`);
    const ratio = theirs[0].ms / ours;
    const target = job.shape ? SHAPE_TARGET : workloads.get(job.name).target;
    charted.push({ label: job.label, peer: theirs[0].peer, ratio, target });
    const met = ratio >= target && missing.length > 0 ? 'unknown' : verdict(ratio >= target);
    return [
      figure(ours),
      fastest,
      [...others, ...missing].join(', '),
      `${figure(ratio)}×`,
      `${target}×`,
      met,
    ];
  });
  if (chartPath) writeFileSync(chartPath, chart(charted));
  console.log(`\nPeers: ${[...versions].map(([peer, v]) => `${peer} ${v ?? 'missing'}`).join(', ')}.`);
}

/**
 * deckle's median time alone, in milliseconds.
 * @param {Job} job
 * @returns {Promise<number>}
 */
export async function timeDeckle(job) {
  return (await isolate(import.meta.url, { ...job, peers: [] })).ours;
}

/** @param {Job & { peers: string[] }} job */
export async function measure({ name, shape, scale, peers }) {
  const workload = workloads.get(name);
  const input = workload.input(scale, shape);
  const [ours, theirs, failures] = [{ trial: await workload.deckle(input) }, [], []];
  let expected;
  ours.ms = await time(ours.trial, async (result) => {
    if (peers.length > 0) expected = await ours.trial.answer(result);
  });
  for (const peer of peers) {
    let trial;
    try {
      trial = await workload.peers[peer](input);
      const ms = await time(trial, async (result) => checkAnswer(expected, await trial.answer(result)));
      theirs.push({ peer, trial, ms });
    } catch (error) {
      trial?.close?.();
      failures.push(`${peer}: ${error.message.split('\n')[0]}`);
    }
  }
  expected = undefined;

  const best = Math.min(...theirs.map(({ ms }) => ms));
  const finalists = [ours, ...theirs.filter(({ ms }) => ms <= CLOSE * best)];
  if (finalists.length > 1) {
    const turns = turnsFor(finalists.reduce((total, { ms }) => total + ms, 0));
    const times = await timeInTurns(
      finalists.map(({ trial }) => trial),
      turns,
    );
    for (const [at, ms] of times.entries()) finalists[at].ms = ms;
  }
  for (const { trial } of [ours, ...theirs]) trial.close?.();
  return { ours: ours.ms, theirs: theirs.map(({ peer, ms }) => ({ peer, ms })), failures };
}

/** @param {Job} job */
function peersOf({ name, shape }) {
  const { peers, slowPeers = [] } = workloads.get(name);
  return Object.keys(peers).filter((peer) => !(shape && slowPeers.includes(peer)));
}
