// What a file in workloads/ exports.

/**
 * @typedef {object} Workload
 * @property {string} name
 * @property {number} target How many times faster than the fastest peer deckle must be.
 * @property {number} [limitMs] In place of a target, the most time that it may take.
 * @property {boolean} [isOutsideMean] Whether it is left out of its suite's mean.
 * @property {string[]} [shapes] The other shapes of input that `input` can make.
 * @property {(scale: number, shape?: string) => any} input Seeded, and the same for every contender.
 * @property {() => string | undefined} [missing] Names any data that `input` needs and cannot find.
 * @property {(input: any) => number} [keyCount] Keyed work has its memory judged by the key.
 * @property {number} [processLimitMB] For a command, the most memory that its whole process may take.
 * @property {boolean} [holdsState] It must keep data as large as its input, so no memory limit applies.
 * @property {(input: any) => Trial | Promise<Trial>} deckle Loads the input, which is not timed.
 * @property {Record<string, Prepare>} peers By their names in peers/install.js, if they need installing.
 * @property {string[]} [slowPeers] Left out of the other shapes.
 */

/** @typedef {(input: any) => Trial | Trial[]} Prepare Loads the input, and gives a trial for each idiom. */

/**
 * @typedef {object} Trial
 * @property {string} [idiom] Which of a peer's ways to do the job this is.
 * @property {() => any} run The timed call. It leaves a whole result in the contender's own format.
 * @property {(result: any) => Answer | Promise<Answer>} answer Puts a result in the form that is compared.
 * @property {(result: any) => number} [elapsed] Milliseconds, from a contender that keeps its own clock.
 * @property {() => number} [peakBytes] Runs a command, and gives the peak memory of its process.
 * @property {() => void} [before] Runs before each call, outside the timing.
 * @property {() => void} [close] Ends the contender, with all of its idioms.
 */

/** @typedef {import('./answers.js').Answer} Answer */

/**
 * A size at some scale, never nothing.
 * @param {number} size
 * @param {number} scale
 */
export function scaled(size, scale) {
  return Math.max(2, Math.round(size * scale));
}
