// Calls every export with random arguments. A call that is answered is varied further, and so are its result's members.
import { readdirSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import * as deckle from 'deckle';
import * as args from 'deckle/args';
import * as arrow from 'deckle/arrow';
import * as grid from 'deckle/grid';
import * as operators from 'deckle/operators';
import * as promises from 'deckle/promises';
import { describe } from '../expect.js';
import { argument, MAKERS, options } from './arguments.js';

const { entries } = JSON.parse(readFileSync(new URL('../surface.json', import.meta.url)));
const SCOPE = { ...operators, ...grid, ...arrow, ...args, ...deckle, ...MAKERS, promises };
const run = new Function(...Object.keys(SCOPE), 'return (source) => eval(source)')(...Object.values(SCOPE));
const STATICS = {
  deckle: ['Column.from', 'Ragged.from', 'Ragged.fromOffsets', 'Ragged.fromCounts', 'Ragged.fromPadded'],
  'deckle/promises': ['KeyIndex.build'],
};

const WHOLE = { depth: null, maxArrayLength: 1000 };

const isClass = (value) => /^class\b/.test(Function.prototype.toString.call(value));

/** The members that the type declarations show for each class. Private and internal ones are not among them. */
function documentedMembers() {
  const root = new URL('../../packages/core/dist/', import.meta.url);
  const files = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.d.ts'));
  const text = files.map((name) => readFileSync(new URL(name, root), 'utf8')).join('\n');
  const members = new Map();
  for (const [, name, body] of text.matchAll(/declare (?:abstract )?class (\w+)(.*?)\n}/gs)) {
    const found = body.matchAll(/^ {4}(?:readonly |get |abstract )*(?!constructor)(\w+)[(<:]/gm);
    members.set(name, [...(members.get(name) ?? []), ...[...found].map((match) => match[1])]);
  }
  return members;
}

/** The documented members of a result, as the text that follows it in a call. */
function membersOf(value, documented) {
  if (typeof value === 'function') return [''];
  const names = [];
  for (let at = value?.constructor; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    names.push(...(documented.get(at.name) ?? []));
  }
  // `save` would leave files with random names.
  return names.filter((name) => name in value && name !== 'save').map((name) => `.${name}`);
}

class Caller {
  /** For each callee, the option names that its errors told of, and argument lists that it answered. */
  #known = new Map();
  #documented = documentedMembers();

  constructor(trials, entry) {
    Object.assign(this, { trials, entry });
  }

  #arguments(known) {
    const { trials, entry } = this;
    const fresh = () => argument(trials, entry);
    if (known.answered.length === 0 || trials.below(4) === 0) {
      const first = fresh();
      return Array.from({ length: trials.pick([0, 1, 1, 2, 2, 2, 3, 3, 4]) }, () =>
        trials.below(4) ? fresh() : first,
      );
    }
    const list = [...trials.pick(known.answered)];
    if (trials.below(3) > 0) list[trials.below(list.length)] = fresh();
    else
      list[list.length - trials.below(Math.min(2, list.length + 1))] = options(trials, entry, known.options);
    return list.slice(0, 5);
  }

  /** Calls `callee`, which is source text, and gives the source and outcome of the call. */
  async call(key, callee) {
    if (!this.#known.has(key)) this.#known.set(key, { options: ['unknown'], answered: [] });
    const known = this.#known.get(key);
    const list = this.#arguments(known);
    const source = `${callee}(${list.join(', ')})`;
    const outcome = await this.attempt(source);
    const told = /the options are (.*)/.exec(outcome.error?.message);
    if (told) known.options = told[1].split(', ');
    if (!outcome.error) known.answered.push(list);
    return { source, ...outcome };
  }

  attempt(source) {
    return this.trials.attempt(source, async () => {
      const value = await run(`(async () => ${source})()`);
      inspect(value);
      return value;
    });
  }

  /** Uses a random member of a result, and then of what that gives. */
  async follow({ source, value }, depth) {
    const members = membersOf(value, this.#documented);
    if (members.length === 0 || depth === 0) return;
    const member = this.trials.pick(members);
    const path = `(${this.entry === 'deckle/promises' ? 'await ' : ''}${source})${member}`;
    const got = await this.trials.attempt(path, () => (member ? value[member.slice(1)] : value));
    const isMethod = typeof got.value === 'function';
    const next = isMethod ? await this.call(value.constructor.name + member, path) : { source: path, ...got };
    await this.follow(next, depth - 1);
  }

  /** A background call must end as the synchronous one does. */
  async compare({ source, value, error }) {
    const direct = await this.attempt(source.replace('promises.', ''));
    const [got, expected] = [{ value, error }, direct].map((it) => it.error?.code ?? describe(it.value));
    // A surplus argument is ignored by one call, and is the options of the other.
    if (error && (direct.error || /option|signal/.test(error.message))) return;
    if (inspect(got, WHOLE) !== inspect(expected, WHOLE)) {
      this.trials.fault(
        `${source.split('(')[0]} differs`,
        inspect([error ?? got, direct.error?.message ?? expected], { breakLength: Infinity }).slice(0, 300),
      );
    }
  }
}

export async function fuzz(trials, cases, entry) {
  const caller = new Caller(trials, entry);
  const prefix = entry === 'deckle/promises' ? 'promises.' : '';
  const names = [...entries[entry].split(' '), ...(STATICS[entry] ?? [])].filter(
    (name) => name !== 'setThreads' && typeof run(prefix + name) === 'function',
  );
  for (let at = 0; at < cases; at++) {
    const name = prefix + names[at % names.length];
    const outcome = await caller.call(name, isClass(run(name)) ? `new ${name}` : name);
    if (prefix && !/groupBy|KeyIndex/i.test(name)) await caller.compare(outcome);
    const isArray = outcome.value instanceof deckle.NDArray;
    for (let turn = isArray ? 1 : 4; turn > 0; turn--) await caller.follow(outcome, 3);
  }
}
