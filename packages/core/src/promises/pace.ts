/** Long work on the calling thread, done a step at a time so that the event loop keeps turning. */

/** Work that yields before each step of about a millisecond. */
export type Steps<T> = Generator<void, T, void>;

/** What all the calls in flight may take, together, from one turn of the event loop. */
const TURN_MS = 4;

let turnEnds = 0;
let nextTurn: Promise<void> | undefined;

function waitForTurn(): Promise<void> {
  nextTurn ??= new Promise((resolve) => {
    setImmediate(() => {
      [nextTurn, turnEnds] = [undefined, performance.now() + TURN_MS];
      resolve();
    });
  });
  return nextTurn;
}

/**
 * Runs the steps, the first of them at once, unless the signal aborts first. After each, `pause` may give
 * something more to wait for.
 */
export async function paced<T>(
  steps: Steps<T>,
  signal: AbortSignal | undefined,
  pause?: () => Promise<void> | undefined,
): Promise<T> {
  for (;;) {
    if (signal?.aborted) throw signal.reason;
    const step = steps.next();
    const paused = pause?.();
    if (paused) await paused;
    if (step.done) return step.value;
    while (performance.now() > turnEnds) await waitForTurn();
  }
}

/** Runs the steps with no pause, on a thread that has no other work. */
export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
