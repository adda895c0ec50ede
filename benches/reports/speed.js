// deckle beside its peers, each of whose answers must equal deckle's.
import { writeFileSync } from 'node:fs';
import { checkAnswer } from '../harness/answers.js';
import { chart } from '../harness/chart.js';
import { isolate } from '../harness/isolate.js';
import { figure, geometricMean, printTable, verdict } from '../harness/table.js';
import { time, timeIdioms, timeInTurns, turnsFor } from '../harness/timing.js';
import { ensurePeer } from '../peers/install.js';
import { suites, workloads } from '../workloads/index.js';

/** @typedef {import('../run.js').Job} Job */

/** On the other shapes it is enough to stay ahead. */
const SHAPE_TARGET = 1;
/** A peer within this factor of the fastest may only have been unlucky, and is timed again too. */
const CLOSE = 1.6;

/** @type {import('../run.js').Report} */
export async function report(jobs, { withPeers, onlyPeers, showIdioms, chartPath }) {
  const peersOf = (job) => allPeersOf(job).filter((peer) => onlyPeers?.includes(peer) ?? true);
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
  const tried = [];
  await printTable(headings, jobs, async (job) => {
    const peers = peersOf(job).filter((peer) => versions.get(peer));
    const missing = peersOf(job).flatMap((peer) => (versions.get(peer) ? [] : `${peer} missing`));
    const { ours, theirs, failures } = await isolate(import.meta.url, { ...job, peers });
    if (failures.length > 0) throw new Error(failures.join('; '));
    if (theirs.length === 0) return [figure(ours), '', missing.join(', ')];

    theirs.sort((a, b) => a.ms - b.ms);
    tried.push(...theirs.map(({ peer, idioms }) => ({ label: job.label, peer, idioms })));
    const [fastest, ...others] = theirs.map(({ peer, ms }) => `${peer} ${figure(ms)}`);
    const ratio = theirs[0].ms / ours;
    const { suite, limitMs, isOutsideMean, target: own } = workloads.get(job.name);
    const target = job.shape && suite === 'workloads' ? SHAPE_TARGET : own;
    charted.push({ ...job, peer: theirs[0].peer, ratio, target, suite, isOutsideMean });
    const isMet = limitMs ? ours <= limitMs : ratio >= target;
    const met = isMet && missing.length > 0 ? 'unknown' : verdict(isMet);
    return [
      figure(ours),
      fastest,
      [...others, ...missing].join(', '),
      `${figure(ratio)}×`,
      limitMs ? `${limitMs} ms` : `${target}×`,
      met,
    ];
  });
  await printMeans(charted);
  if (showIdioms) {
    await printTable(['Workload', 'Peer', 'Idioms, ms'], tried, async ({ peer, idioms }) => [
      peer,
      idioms.map(({ idiom = '', ms }) => `${idiom} ${figure(ms)}`.trim()).join('; '),
    ]);
  }
  if (chartPath) writeFileSync(chartPath, chart(charted));
  console.log(`\nPeers: ${[...versions].map(([peer, v]) => `${peer} ${v ?? 'missing'}`).join(', ')}.`);
}

/** The mean and the worst job of each suite that has a mean to reach, for each shape. */
async function printMeans(results) {
  const counted = results.filter(({ suite, isOutsideMean }) => suites.get(suite).mean && !isOutsideMean);
  const labelOf = ({ suite, shape }) => (shape ? `${suite}:${shape}` : suite);
  const rows = [...new Set(counted.map(labelOf))].map((label) => ({ label }));
  if (rows.length === 0) return;
  await printTable(
    ['Suite', 'Jobs', 'Geometric mean', 'Target', 'Met', 'Worst job'],
    rows,
    async ({ label }) => {
      const own = counted.filter((it) => labelOf(it) === label).sort((a, b) => a.ratio - b.ratio);
      const [mean, target] = [geometricMean(own.map(({ ratio }) => ratio)), suites.get(own[0].suite).mean];
      return [
        `${own.length}`,
        `${figure(mean)}×`,
        `${target}×`,
        verdict(mean >= target),
        `${own[0].name} ${figure(own[0].ratio)}×`,
      ];
    },
  );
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
    let trials = [];
    try {
      trials = [workload.peers[peer](input)].flat();
      theirs.push({ peer, ...(await quickestIdiom(trials, expected)) });
    } catch (error) {
      trials[0]?.close?.();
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
  return { ours: ours.ms, theirs: theirs.map(({ peer, ms, idioms }) => ({ peer, ms, idioms })), failures };
}

/**
 * Checks and times every idiom of one peer, and gives the quickest.
 * @param {import('../harness/workload.js').Trial[]} trials
 * @param {import('../harness/answers.js').Answer} expected
 */
async function quickestIdiom(trials, expected) {
  const times = await timeIdioms(trials, async (trial, result) => {
    try {
      checkAnswer(expected, await trial.answer(result));
    } catch (error) {
      throw trial.idiom ? new Error(`${error.message} (${trial.idiom})`) : error;
    }
  });
  const ms = Math.min(...times);
  const idioms = trials.map(({ idiom }, at) => ({ idiom, ms: times[at] })).sort((a, b) => a.ms - b.ms);
  return { trial: trials[times.indexOf(ms)], ms, idioms };
}

/** @param {Job} job */
function allPeersOf({ name, shape }) {
  const { peers, slowPeers = [] } = workloads.get(name);
  return Object.keys(peers).filter((peer) => !(shape && slowPeers.includes(peer)));
}
