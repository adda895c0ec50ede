import test from 'ava';
import { asarray, Column, choose, compile, evaluate, select, where } from 'deckle';
import { refuses, same } from '../expect.js';
import { below, seeded } from './model.js';

function unparsed(t, text, pattern) {
  t.regex(
    t.throws(() => compile(text), { instanceOf: SyntaxError, code: 'ERR_DECKLE_PARSE' }, text).message,
    pattern,
  );
}

test('operators have the precedence of JavaScript, and a power binds before a minus', (t) => {
  for (const [text, value] of [
    ['1 + 2 * 3 - 8 / 4 / 2', 6],
    ['-3 ** 2', -9],
    ['2 ** 3 ** 2', 512],
    ['2 ** -1 * 4', 2],
    ['1 < 2 == 2 < 3', true],
    ['true || false && false', true],
    ['!0 === true', true],
    ['2 && 3', true],
    ['false ? 1 : true ? 2 : 3', 2],
    ['null ?? 1 + 1', 2],
    ['1 ?? 0 ? 5 : 6', 5],
    ['1?.5:2', 0.5],
  ])
    t.is(evaluate(text), value, text);
});

test('literals are numbers, strings and constants', (t) => {
  for (const [text, value] of [
    ['1_000.5e-1', 100.05],
    ['0xfe+0b11', 257],
    ['5.', 5],
    ['12n', 12n],
    ['1e400', Infinity],
    ['-Infinity', -Infinity],
    ['NaN', NaN],
    ['pi', Math.PI],
    ['e', Math.E],
    ['null', null],
    [String.raw`'it\'s\n\x41\u00e9\u{1F600}\ud800'`, "it's\nAé😀\ud800"],
    ['"a" < "b"', true],
  ])
    t.is(evaluate(text), value, text);
});

test('variables shadow pi and e, may be quoted, and are ignored when unused', (t) => {
  t.is(evaluate('pi + e', { pi: 3, e: 2, unused: [() => {}] }), 5);
  t.is(
    evaluate('`unit price` * größe + `a``b` + `null`', { 'unit price': 2, größe: 3, 'a`b': 1, null: 1 }),
    8,
  );
  t.is(evaluate('abs(abs)', { abs: -1 }), 1);
  t.is(evaluate('x ?? 1', { x: undefined }), 1);
});

test('a compiled expression takes other forms and dtypes at each call', (t) => {
  const twice = compile('x + x');
  t.is(twice({ x: 2n }), 4n);
  same(t, twice({ x: Int8Array.of(100) }), Int8Array.of(-56));
  same(t, twice({ x: asarray([[1]]) }, { dtype: 'int32' }), asarray([[2]], { dtype: 'int32' }));
});

test('nulls pass through, a null condition gives null, and ?? fills them', (t) => {
  const x = [1, null, -1];
  t.deepEqual(evaluate('x > 0 ? 1 : 2', { x }), [1, null, 2]);
  t.deepEqual(evaluate('x > 0 ? x : null', { x }), [1, null, null]);
  t.deepEqual(evaluate('false && x', { x }), [false, false, false]);
  t.deepEqual(evaluate('isNull(x) ? 0 : x', { x }), [1, 0, -1]);
  t.deepEqual(evaluate('x ?? y ?? 9', { x: [null, null, 1], y: [null, 2, 3] }), [9, 2, 1]);
  t.deepEqual(evaluate('x ?? y', { x: [[1], null], y: [[5], [6, 7]] }), [[1], [6, 7]]);
  same(t, evaluate("s ?? 'none'", { s: Column.from(['a', null]) }), Column.from(['a', 'none']));
  same(t, evaluate('x > 1 ? null : x', { x: Int8Array.of(1, 2) }), Column.from([1, null], { dtype: 'int8' }));
  same(t, evaluate('x > 5 ? null : x', { x: Int8Array.of(1, 2) }), Int8Array.of(1, 2));
});

test('select takes the first true condition, and choose the indexed choice', (t) => {
  t.deepEqual(
    select(
      [
        [true, false, false, null],
        [null, true, false, true],
      ],
      ['a', 'b'],
      'c',
    ),
    ['a', 'b', 'c', null],
  );
  t.deepEqual(select([[true, false]], [5]), [5, 0]);
  t.deepEqual(choose([[2, 0], [null]], [[10, 20], null, -1]), [[-1, 10], [null]]);
  t.deepEqual(
    choose(
      [255, 3],
      Float64Array.from({ length: 256 }, (_, at) => at / 2),
    ),
    [127.5, 1.5],
  );
  t.deepEqual(where([0, NaN, 2], 1, 0), [0, 1, 1]);
  for (const index of [2, -1, 0.5, NaN])
    refuses(t, () => choose([0, index], [1, 2]), 'RANGE', /index is .* from 0 to 1/);
  refuses(t, () => select([true], [1, 2]), 'SHAPE', /choices has 2 items, conditions has 1/);
  refuses(t, () => select([[true]], [[1, 2]]), 'SHAPE', /choices\[0\] has 2 items, conditions\[0\] has 1/);
  refuses(t, () => choose(0, []), 'SHAPE', /choices is empty/);
  refuses(t, () => choose(0, 5), 'TYPE', /choices must be a list/);
  const many = Array.from({ length: 1800 }, (_, at) => at);
  t.deepEqual(
    select(
      many.map((at) => [at > 1798, at > 4]),
      many,
    ),
    [1799, 5],
  );
  refuses(t, () => choose(0, [...many, 0]), 'LIMIT', /1801 choices/);
});

test('a bad expression points at its column', (t) => {
  t.is(
    t.throws(() => evaluate('x + * 2')).message,
    "expected a value, but found '*' at column 5\n  x + * 2\n      ^",
  );
  unparsed(t, '', /found the end at column 1/);
  unparsed(t, 'x ^ 2', /column 3; use \*\* for a power/);
  unparsed(t, 'x = 2', /column 3; use ==/);
  unparsed(t, 'a and b', /column 3; use &&/);
  unparsed(t, '(x + 1', /expected '\)', but found the end at column 7/);
  unparsed(t, 'x ? 1', /expected ':'/);
  unparsed(t, '2x', /'2x' is not a number at column 1/);
  unparsed(t, "x == 'a", /never closed at column 6/);
  unparsed(t, String.raw`'\u12'`, /malformed escape at column 2/);
  unparsed(t, '1 + hypot(1)', /hypot takes 2 arguments, but is given 1 at column 5/);
  unparsed(t, 'select([a], [1, 2])', /as many choices/);
  unparsed(t, `${'x + '.repeat(100)}#`, /column 401\n {2}….{40}#\n {43}\^$/);
  refuses(t, () => evaluate('1 + sqrt(name)', { name: ['a'] }), 'TYPE', /name holds strings at column 10/);
  refuses(t, () => evaluate(5), 'TYPE', /must be a string/);
  refuses(t, () => evaluate('x', [1]), 'TYPE', /variables must be an object/);
});

test('an unknown name suggests the nearest', (t) => {
  unparsed(t, '2 * sqr(x)', /unknown function 'sqr' at column 5; did you mean 'sqrt'\?/);
  unparsed(t, 'max(a, b)', /did you mean 'maximum'/);
  unparsed(t, 'isnan(a)', /did you mean 'isNaN'/);
  refuses(
    t,
    () => evaluate('2 * prcie', { qty: 1, price: 2 }),
    'KEY',
    /'prcie' at column 5; did you mean 'price'\?/,
  );
  refuses(t, () => evaluate('PI'), 'KEY', /did you mean 'pi'/);
  refuses(t, () => evaluate('weight', { a: 1, b: 2 }), 'KEY', /the variables are a, b/);
});

test('the text is never run as JavaScript, and sees no inherited names', (t) => {
  for (const text of ['process.exit(1)', 'x; y', '(() => 1)()', 'x[0]', 'eval("1")'])
    unparsed(t, text, /column/);
  for (const name of ['constructor', '__proto__', 'globalThis']) refuses(t, () => evaluate(name, {}), 'KEY');
});

test('an expression may have 64 KiB and 256 levels, and a long sum is one level', (t) => {
  for (const [open, close] of [
    ['(', ')'],
    ['abs(', ')'],
    ['- ', ''],
    ['1 ** ', ''],
    ['false ? 0 : ', ''],
  ]) {
    t.is(evaluate(`${open.repeat(256)}1${close.repeat(256)}`), 1);
    refuses(t, () => compile(`${open.repeat(257)}1${close.repeat(257)}`), 'LIMIT', /256 levels/);
  }
  t.deepEqual(evaluate(`${'x+'.repeat(32_767)}x `, { x: [1, 2] }), [32_768, 65_536]);
  refuses(t, () => compile(`${'x+'.repeat(32_768)}x`), 'LIMIT', /65537 bytes/);
  const constants = Array.from({ length: 5000 }, (_, at) => `x*${at}`).join('+');
  same(t, evaluate(constants, { x: new Float64Array(100).fill(2) }), new Float64Array(100).fill(24_995_000));
});

test('any run of tokens, on any kinds of variable, gives a value or a coded error', (t) => {
  const random = seeded(2);
  const pick = (choices) => choices[below(random, choices.length)];
  const variables = {
    f: Float32Array.of(1, NaN),
    i: Int8Array.of(0, -128),
    u: [2n ** 64n - 1n, null],
    s: ['a', null],
    d: [new Date(0), null],
    z: { re: 1, im: 2 },
    b: [true, false],
    n: null,
    k: -3n,
    m: asarray([[1], [0]]),
  };
  const atoms = [...Object.keys(variables), '0', '1.5', "'a'", 'null', 'true'];
  const calls =
    'sqrt:1 sign:1 abs:1 imag:1 round:1 isNaN:1 isFinite:1 isNull:1 negative:1 mod:2 floorDivide:2 minimum:2 atan2:2 maskEqual:2 maskWhere:2 clip:3 where:3'.split(
      ' ',
    );
  const term = (depth) => {
    const [kind, [name, arity]] = [below(random, depth === 0 ? 1 : 8), pick(calls).split(':')];
    const terms = (count) => Array.from({ length: count }, () => term(depth - 1));
    if (kind < 2) return pick(atoms);
    if (kind < 5)
      return `(${terms(2).join(pick(['+', '-', '*', '/', '%', '**', '<', '>=', '==', '&&', '??']))})`;
    return kind < 7
      ? `${name}(${terms(arity)})`
      : pick([`choose(${terms(1)}, [${terms(2)}])`, `select([${terms(2)}], [${terms(2)}], ${terms(1)})`]);
  };
  const outcomes = new Set();
  for (let round = 0; round < 6000; round++) {
    let text = term(1 + (round % 3));
    const at = below(random, text.length);
    if (round % 4 === 0)
      text = text.slice(0, at) + pick([...'\\\'`"([]),.e?:\0', '\ud800', '0x', '']) + text.slice(at + 1);
    try {
      evaluate(text, variables, {
        dtype: round % 7 ? undefined : pick(['bool', 'int8', 'complex128', 'date', 'string']),
      });
      outcomes.add('value');
    } catch (error) {
      outcomes.add(
        /^ERR_DECKLE_(TYPE|RANGE|PARSE|KEY)$/.exec(error.code)?.[1] ?? `${text}: ${error.message}`,
      );
    }
  }
  t.deepEqual([...outcomes].sort(), ['KEY', 'PARSE', 'RANGE', 'TYPE', 'value']);
});
