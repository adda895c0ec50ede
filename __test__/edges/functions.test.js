// Text that is vast, and patterns that are hostile.
import test from 'ava';
import { Column, evaluate } from 'deckle';
import { refuses } from '../expect.js';

test('patterns that make other engines backtrack finish on a megabyte', (t) => {
  const s = `${'a'.repeat(2 ** 20)}!`;
  for (const p of ['^(a+)+$', '(a|aa)*b', '(.*)*(.*)*x$', '(a?){20}a{20}$']) {
    t.false(evaluate('matches(s, p)', { s, p }), p);
    t.is(evaluate('extract(s, p)', { s, p }), null, p);
  }
});

test('a pattern is refused if it is too long or too deep, or has too many groups', (t) => {
  const extract = (p) => () => evaluate('extract(s, p)', { s: 'a'.repeat(100_000), p });
  refuses(t, extract('a'.repeat(65_537)), 'LIMIT');
  refuses(t, extract(`${'('.repeat(5000)}a${')'.repeat(5000)}`), 'PARSE', /nest/);
  refuses(t, extract('(a?)'.repeat(16_000)), 'PARSE', /too large/);
});

test('one long word takes linear time to lower and to normalize', (t) => {
  const s = `Σ${'\u0301'.repeat(1000)}`.repeat(500);
  t.true(evaluate('lower(s)', { s }) === s.toLowerCase());
  t.is(evaluate('length(upper(s))', { s: 'ı'.repeat(2 ** 18) }), 2 ** 18);
  t.is(evaluate("length(normalize(s, 'NFD'))", { s: `a${'\u0301\u0323'.repeat(2 ** 17)}` }), 2 ** 18 + 1);
});

test.serial('strings past 2 GiB are an error, in the result or on the way to it', (t) => {
  const big = 'x'.repeat(2 ** 20);
  const refused = (text, variables) =>
    refuses(t, () => evaluate(text, { big, ...variables }), ['LIMIT', 'MEMORY']);
  refused("replaceAll(big, 'x', big)");
  refused(`length(concat(${Array(1500).fill('big')}))`);
  refused('concat(big, s)', { s: Column.from(Array(2100).fill('')) });
});

test('long strings on the way to a small result are made a few at a time', (t) => {
  const variables = { big: 'x'.repeat(2 ** 20), s: Array(600).fill('y') };
  t.true(evaluate("endsWith(concat(concat(big, big), s), 'xy')", variables).every(Boolean));
});
