import { readFileSync } from 'node:fs';
import test from 'ava';
import * as exported from 'deckle';
import { near } from '../expect.js';

const deckle = { ...exported };
const { asarray, NDArray, Ragged, toArray } = deckle;

const fixture = (name) => JSON.parse(readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8'));

/** A value from a fixture, with each array of lists in the form that `pack` gives it. */
function revive(value, inputs, pack) {
  if (Array.isArray(value)) return value.map((item) => revive(item, inputs, pack));
  if (value?.input !== undefined) return revive(inputs[value.input], inputs, pack);
  if (value?.lists) return pack(value.lists);
  return value?.dtype ? asarray(value.items, { dtype: value.dtype }).reshape(value.shape) : value;
}

/** Plain numbers, which can be compared to a tolerance. */
function numeric(value) {
  if (Array.isArray(value)) return value.map(numeric);
  if (value?.re !== undefined) return [value.re + 0, value.im + 0];
  if (typeof value === 'object' && value !== null) return numeric(toArray(value));
  return typeof value === 'boolean' || value === null ? value : Number(value) + 0;
}

const numpy = fixture('axes-numpy.json');

for (const name of new Set(numpy.cases.map(([name]) => name))) {
  test(`${name} gives the values, dtype and shape that NumPy does`, (t) => {
    for (const [, ...call] of numpy.cases.filter((call) => call[0] === name)) {
      const [args, expected] = revive(call, numpy.inputs);
      const actual = deckle[name](...args);
      near(t, numeric(actual), numeric(expected), args[0].dtype === 'float32' ? 1e-6 : 1e-12);
      if (expected instanceof NDArray)
        t.deepEqual([actual.dtype, actual.shape], [expected.dtype, expected.shape]);
    }
  });
}

const awkward = fixture('axes-awkward.json');

for (const name of new Set(awkward.cases.map(([name]) => name))) {
  test(`${name} gives what Awkward Array does, on plain lists and on a Ragged`, (t) => {
    for (const [, args, expected] of awkward.cases.filter((call) => call[0] === name)) {
      for (const pack of [(lists) => lists, Ragged.from]) {
        const actual = deckle[name](...revive(args, awkward.inputs, pack));
        const values = actual instanceof Uint8Array ? Array.from(actual, Boolean) : actual;
        near(t, numeric(values), numeric(expected?.lists ?? expected));
      }
    }
  });
}
