import test from 'ava';
import { Column, groupBy, zeros } from 'deckle';
import { refuses, same } from '../expect.js';

const groups = groupBy([0, 1, 0, 1, 0]);
const five = [1, 1, 1, 1, 1];

test('values must be as many as the keys', (t) => {
  for (const values of [[1, 1, 1], new Float64Array(3), zeros([3, 5]), { a: [1, 1, 1] }]) {
    for (const name of ['sum', 'median', 'mode', 'first', 'countDistinct', 'split']) {
      refuses(t, () => groups[name](values), 'SHAPE', /values/, /3/, /5/);
    }
    refuses(t, () => groups.reduce(values, () => 0), 'SHAPE', /values/, /3/, /5/);
  }
});

test('weights must be numbers, as many as the keys', (t) => {
  refuses(t, () => groups.mean(five, { weights: [1, 1, 1] }), 'SHAPE', /weights/, /3/, /5/);
  refuses(t, () => groups.mean(five, { weights: [...'abcde'] }), 'TYPE', /weights/);
});

test('broadcast needs one value for each group', (t) => {
  refuses(t, () => groups.broadcast(five), 'SHAPE', /5/, /2/);
});

test('strings cannot be added or averaged, even when they look like numbers', (t) => {
  for (const name of ['sum', 'prod', 'mean', 'variance', 'std', 'median']) {
    refuses(t, () => groups[name]([...'12345']), 'TYPE', /string/);
    refuses(t, () => groups[name](Column.from([...'12345'])), 'TYPE', /string/);
  }
});

test('values do not mix kinds', (t) => {
  refuses(t, () => groups.max([417, 'plum', 1, 1, 1]), 'TYPE', /417/, /plum/);
});

test('rows of values in one group must be equally wide', (t) => {
  refuses(t, () => groups.sum([[1, 2], [1, 2], [1], [1, 2], [1, 2]]), 'SHAPE', /values/);
});

test('a scalar is not a list of values', (t) => {
  refuses(t, () => groups.sum(1), ['TYPE', 'SHAPE'], /values/);
});

test('q must lie between 0 and 1', (t) => {
  for (const q of [-0.1, 50, NaN]) refuses(t, () => groups.quantile(five, q), 'RANGE', new RegExp(`${q}`));
  refuses(t, () => groups.quantile(five), 'TYPE', /\bq\b/);
});

test('ddof must be a number', (t) => {
  refuses(t, () => groups.std(five, { ddof: 'sample' }), 'TYPE', /ddof/);
});

test('reduce needs a function', (t) => {
  refuses(t, () => groups.reduce(five, 'sum'), 'TYPE', /function/);
});

test('scribbling on the parts of a GroupBy gives the right sums or a coded error', (t) => {
  for (const junk of [2 ** 31 - 1, -7]) {
    const scribbled = groupBy(Int32Array.of(0, 1, 0));
    for (const part of [scribbled.inverse, scribbled.counts, scribbled.firstIndex]) part.fill(junk);
    let sums;
    try {
      sums = scribbled.sum([1, 2, 4]);
    } catch (error) {
      t.regex(error.code, /^ERR_DECKLE_(RANGE|SHAPE)$/);
      continue;
    }
    same(t, sums, [5, 2]);
  }
});
