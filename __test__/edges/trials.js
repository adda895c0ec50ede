import { openSync, readFileSync, writeSync } from 'node:fs';
import { draws, folder } from '../io/scratch.js';
import { inChild } from '../services/child.js';

/** `DECKLE_FUZZ=20` runs twenty times the cases, and `DECKLE_FUZZ_SEED` picks other ones. */
const SCALE = Number(process.env.DECKLE_FUZZ ?? 1);
const SEED = Number(process.env.DECKLE_FUZZ_SEED ?? 1);
const LIMIT_KIB = 1_500_000;

/** Seeded choices, and the record of what went wrong. */
export class Trials {
  #faults = new Map();
  #counts = { cases: 0, answered: 0 };
  #current = '';
  #log;

  constructor(seed, trail) {
    this.below = draws(Math.imul(seed, 0x9e3779b1) >>> 0);
    this.trail = trail;
    this.#log = openSync(trail, 'w');
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** Keeps the shortest case of each kind of fault. */
  fault(kind, detail = '') {
    const known = this.#faults.get(kind);
    const text = `${this.#current} -> ${kind} ${detail}`;
    if (!known || text.length < known.length) this.#faults.set(kind, text);
  }

  /** Gives `{ value }` or `{ error }`. The case is written down first, in case the process never returns. */
  async attempt(text, action, passesThrough = () => false) {
    this.#current = text;
    this.#counts.cases++;
    writeSync(this.#log, `${text}\0`, 0);
    try {
      const value = await action();
      this.#counts.answered++;
      return { value };
    } catch (error) {
      const isCoded = /^ERR_DECKLE_(?!INTERNAL)/.test(error?.code);
      if (!isCoded && !passesThrough(error)) {
        const place = /\n\s+at (\S+)/.exec(error?.stack)?.[1];
        this.fault(
          `${error?.code ?? error?.name} in ${place}: ${error?.message?.replace(/\d+/g, 'N').slice(0, 110)}`,
        );
      }
      return { error };
    }
  }

  get report() {
    return { ...this.#counts, faults: [...this.#faults.values()] };
  }
}

/** Runs a module's `fuzz(trials, cases, subject)` in a child with capped memory and time, and expects no fault. */
export async function survives(t, module, cases, subject) {
  const trail = folder(t, { trail: '' })('trail');
  const [trials, fuzzer] = ['trials.js', module].map((name) =>
    JSON.stringify(new URL(name, import.meta.url)),
  );
  const program = `async () => {
    const trials = new (await import(${trials})).Trials(${SEED}, ${JSON.stringify(trail)});
    await (await import(${fuzzer})).fuzz(trials, ${Math.ceil(cases * SCALE)}, ${JSON.stringify(subject)});
    return trials.report;
  }`;
  const report = await inChild(program, { limitKiB: LIMIT_KIB }).catch((error) =>
    t.fail(
      `the process ended in ${readFileSync(trail, 'utf8').split('\0')[0]}\n${error.stderr?.slice(0, 2000)}`,
    ),
  );
  t.log(`${report.cases} cases, ${report.answered} answered`);
  t.deepEqual(report.faults, []);
  t.true(report.answered > report.cases / 50, 'too few cases get past the checks to test anything');
}
