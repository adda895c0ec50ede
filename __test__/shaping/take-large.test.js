import test from 'ava';
import { Column, ndarray, Ragged, take, toArray } from 'deckle';
import { refuses } from '../expect.js';
import { seeded, times } from '../model/draws.js';

test('taking a few items reads only their own offsets, and refuses those if they are unsound', (t) => {
  const words = times(20_000, (at) => `w${at}`);
  const column = Column.from(words);
  const lists = Ragged.from(words.map((word) => [word]));
  for (const { offsets } of [column, lists.values]) offsets[5001] = -7;
  t.deepEqual(toArray(take(column, [1, -1, null])), ['w1', 'w19999', null]);
  t.deepEqual(toArray(take({ lists }, [3]).lists), [['w3']]);
  for (const x of [column, lists, { column }])
    for (const positions of [[5000], [5001], times(9000, () => 0)])
      refuses(t, () => take(x, positions), 'RANGE', /offsets\[5001\]/);
  refuses(t, () => take(Column.from(words), [20_000]), 'RANGE', /20000/);
});

test('an item past the first 2^31 is a LIMIT error, and not another item', (t) => {
  // Its pages are never touched.
  const bytes = new Uint8Array(2 ** 31 + 8);
  bytes[5] = 9;
  t.deepEqual(take(bytes, [5]), Uint8Array.of(9));
  refuses(t, () => take(bytes, [-1]), 'LIMIT', /2147483655/);
  refuses(t, () => take(ndarray(bytes, [2 ** 28 + 1, 8]), [-1], [0]), 'LIMIT', /2147483648/);
});

test('strings and lists of any lengths are taken in any order, with nulls', (t) => {
  const random = seeded(11);
  for (const [count, longest] of [
    [3, 5],
    [700, 17],
    [700, 33],
    [900, 70],
    [90_000, 12],
    [40, 300],
  ]) {
    const words = times(count, (at) =>
      random(9) ? `${at}`.padEnd(longest, 'x').slice(0, random(longest + 1)) : null,
    );
    const lists = words.map((word) => word && times(word.length >> 2, (at) => at + word.length));
    const orders = [
      times(70_001, () => (random(20) ? random(count) : null)),
      times(count, (at) => at).filter(() => random(3)),
    ];
    for (const positions of orders) {
      const pick = (items) =>
        JSON.stringify(
          positions.map((at) => (at === null ? null : items[at] === '' && items === lists ? [] : items[at])),
        );
      t.is(JSON.stringify(toArray(take(Column.from(words), positions))), pick(words));
      t.is(
        JSON.stringify(toArray(take(Ragged.from(lists.map((it) => (it === '' ? [] : it))), positions))),
        pick(lists),
      );
    }
  }
});
