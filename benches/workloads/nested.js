// A number added to 300,000 lists of 0 to 20 numbers: plain arrays in, plain arrays out.
import * as deckle from 'deckle';
import { eachList, randomLists } from '../data/lists.js';
import { scaled } from '../harness/workload.js';

const answer = (lists) => ({ exact: [lists.map((list) => list.length), lists.flat()] });
const addDeep = (item, addend) => (Array.isArray(item) ? item.map((x) => addDeep(x, addend)) : item + addend);

/** @type {import('../harness/workload.js').Workload} */
export const nested = {
  name: 'nested',
  target: 1.5,
  shapes: ['one-huge'],
  // Array.from keeps the numbers unboxed, as JSON.parse does. Spreading would box each one.
  input: (scale, shape) =>
    eachList(randomLists(scaled(300_000, scale), shape)).map((list) => Array.from(list)),
  deckle: (lists) => ({ run: () => deckle.add(lists, 4), answer }),
  peers: { 'JS recursion': (lists) => ({ run: () => addDeep(lists, 4), answer }) },
};
