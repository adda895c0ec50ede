import { readFileSync } from 'node:fs';
import test from 'ava';
import * as operators from 'deckle/operators';
import { near } from '../expect.js';
import { flat } from './samples.js';

const build = (text) =>
  new Function(...Object.keys(operators), `return ${text}`)(...Object.values(operators));

/** An element from its stored numbers. */
function fromFlat(space, numbers) {
  if (space === operators.reals) return numbers[0];
  return space === operators.complexes ? { re: numbers[0], im: numbers[1] } : Float64Array.from(numbers);
}

for (const oracle of ['odl', 'nifty']) {
  const cases = JSON.parse(readFileSync(new URL(`../fixtures/operators-${oracle}.json`, import.meta.url)));
  const byName = new Map();
  for (const one of cases) {
    const [name] = /(?!new)\b\w+/.exec(one.op ?? one.solver);
    byName.set(name, [...(byName.get(name) ?? []), one]);
  }
  for (const [name, group] of byName) {
    test(`${name} gives what ${oracle} does`, (t) => {
      for (const { op: text, solver, mode = 1, capability, x, result } of group) {
        if (solver) {
          near(t, [solver, flat(build(solver).x)], [solver, result], 1e-11);
          continue;
        }
        const op = build(text);
        const argument = fromFlat(mode & 0b1001 ? op.domain : op.range, x);
        near(t, [text, mode, flat(op.apply(argument, { mode }))], [text, mode, result], 1e-11);
        if (capability) t.is(op.capability, capability, text);
      }
    });
  }
}
