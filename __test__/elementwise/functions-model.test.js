// Text, dates and bits against plain JavaScript, at sizes that reach the pool.
import test from 'ava';
import { Column, evaluate, toArray } from 'deckle';
import { oneOf, orNull, seeded, times } from '../model/draws.js';

const ROWS = 20_000;
const DAY = 86_400_000;

/** Asserts that each expression gives its model's answer, or null for a row with a null in a column that it uses. */
function follows(t, plain, models) {
  const entries = Object.entries(plain);
  const columns = Object.fromEntries(entries.map(([name, values]) => [name, Column.from(values)]));
  const rows = entries[0][1].map((_, at) => Object.fromEntries(entries.map(([name, it]) => [name, it[at]])));
  for (const [expression, model] of Object.entries(models)) {
    const used = Object.keys(plain).filter((name) => new RegExp(`[( ]${name}[,) ]`).test(` ${expression} `));
    const expected = rows.map((row) => (used.some((name) => row[name] === null) ? null : model(row)));
    const actual = toArray(evaluate(expression, columns));
    const at = expected.findIndex(
      (want, at) => want !== actual[at] && JSON.stringify(want) !== JSON.stringify(actual[at]),
    );
    t.is(actual.length, rows.length);
    t.deepEqual(actual[at], expected[at], `${expression} on ${JSON.stringify(rows[at])}`);
  }
}

const points = (text) => [...text];
const split = (text, separator) => (separator === '' ? points(text) : text.split(separator));
const replace = (text, old, fresh) => (old === '' ? ['', ...text, ''] : text.split(old)).join(fresh);

const TEXT_MODELS = {
  'lower(s)': ({ s }) => s.toLowerCase(),
  'upper(s)': ({ s }) => s.toUpperCase(),
  'trim(s)': ({ s }) => s.trim(),
  'lower(trim(i > 0 ? s : u))': ({ s, u, i }) => (i > 0 ? s : u).trim().toLowerCase(),
  'length(s)': ({ s }) => points(s).length,
  'slice(s, i, j)': ({ s, i, j }) => points(s).slice(i, j).join(''),
  'slice(s, 9 * i)': ({ s, i }) =>
    points(s)
      .slice(9 * i)
      .join(''),
  "concat(s, u, '-', i, s)": ({ s, u, i }) => `${s}${u}-${i}${s}`,
  "endsWith(upper(s), 'A')": ({ s }) => s.toUpperCase().endsWith('A'),
  "startsWith(s, 'ab')": ({ s }) => s.startsWith('ab'),
  'startsWith(s, u)': ({ s, u }) => s.startsWith(u),
  'endsWith(s, u)': ({ s, u }) => s.endsWith(u),
  "includes(s, 'ab')": ({ s }) => s.includes('ab'),
  'includes(s, u)': ({ s, u }) => s.includes(u),
  "s == 'a'": ({ s }) => s === 'a',
  "u != 'ab'": ({ u }) => u !== 'ab',
  "isIn(s, ['', 'a', 'b,', 'é'])": ({ s }) => ['', 'a', 'b,', 'é'].includes(s),
  "replaceAll(s, ',', '')": ({ s }) => replace(s, ',', ''),
  "replaceAll(s, u, '<é>')": ({ s, u }) => replace(s, u, '<é>'),
  'length(split(s, u))': ({ s, u }) => split(s, u).length,
  "matches(s, 'a[b,]+$')": ({ s }) => /a[b,]+$/.test(s),
  "extract(s, 'a(b*),')": ({ s }) => /a(b*),/.exec(s)?.[1] ?? null,
};
for (const separator of [',', 'ab', ''])
  TEXT_MODELS[`split(s, '${separator}')`] = ({ s }) => split(s, separator);
for (const form of ['NFC', 'NFD', 'NFKC', 'NFKD'])
  TEXT_MODELS[`normalize(s, '${form}')`] = ({ s }) => s.normalize(form);

const ALPHABETS = {
  ASCII: [...'aabbAZ7,, \t\0'],
  'Latin-1': [...'aabbAZ,, éÉßµÿ\u00a0\u0085'],
  Unicode: [..."aabb,, .'ΣΣσΑİıŉẞȺⓐﬁ日한\u0301\u0345\u2003\ufeff😀𐐀\u{e0041}", '\ud83d', '\ude00'],
};

for (const [name, letters] of Object.entries(ALPHABETS)) {
  test(`functions of ${name} text agree with JavaScript's`, (t) => {
    const random = seeded(letters.length);
    const letter = oneOf(...letters);
    const text = () => times(random(random(40) ? 12 : 400), () => letter(random)).join('');
    const position = () => random(17) - 8;
    const s = times(ROWS, () => orNull(text)(random));
    const u = s.map((text) => text && oneOf('', 'a', 'ab', ',', 'Σ')(random));
    follows(t, { s, u, i: times(ROWS, position), j: times(ROWS, position) }, TEXT_MODELS);
  });
}

test('every letter of the older scripts changes case as in JavaScript, alone and beside a sigma', (t) => {
  const ranges = [
    [0, 0x180],
    [0x370, 0x590],
    [0x1e00, 0x2200],
    [0xfb00, 0xfb20],
    [0x10400, 0x10450],
  ];
  const letters = ranges.flatMap(([from, to]) => times(to - from, (at) => String.fromCodePoint(from + at)));
  const s = letters.flatMap((it) => [it, `${it}Σ`, `Α${it}Σ`, `ΑΣ${it}`, `ΑΣ${it}Α`]);
  follows(t, { s }, { 'lower(s)': TEXT_MODELS['lower(s)'], 'upper(s)': TEXT_MODELS['upper(s)'] });
});

test('halves of a surrogate pair that meet become one code point', (t) => {
  t.is(evaluate('length(concat(a, b))', { a: '\ud83d', b: '\ude00' }), 1);
  t.true(evaluate("replaceAll(s, '-', '') == '😀'", { s: '\ud83d-\ude00' }));
});

const floorTo = (time, unit) => new Date(time - (((time % unit) + unit) % unit));
const dayOf = (year, month, day) => new Date(new Date(0).setUTCFullYear(year, month, day));

test('the fields, starts and text of dates agree with Date, over 500,000 years', (t) => {
  const random = seeded(2);
  const day = () => (random(2) ? random(18e7) - 9e7 : random(80_000) - 40_000);
  const draw = orNull(() => new Date(day() * DAY + oneOf(0, -1, random(DAY))(random)));
  follows(
    t,
    { t: times(ROWS, () => draw(random)) },
    {
      'year(t)': ({ t }) => t.getUTCFullYear(),
      'month(t)': ({ t }) => t.getUTCMonth() + 1,
      'day(t)': ({ t }) => t.getUTCDate(),
      'weekday(t)': ({ t }) => t.getUTCDay() || 7,
      'hour(t)': ({ t }) => t.getUTCHours(),
      'minute(t)': ({ t }) => t.getUTCMinutes(),
      'second(t)': ({ t }) => t.getUTCSeconds(),
      "dateTrunc(t, 'minute')": ({ t }) => floorTo(+t, 60_000),
      "dateTrunc(t, 'week')": ({ t }) => floorTo(t - ((t.getUTCDay() + 6) % 7) * DAY, DAY),
      "dateTrunc(t, 'quarter')": ({ t }) =>
        dayOf(t.getUTCFullYear(), t.getUTCMonth() - (t.getUTCMonth() % 3), 1),
      'makeDate(year(t), month(t), day(t))': ({ t }) => floorTo(+t, DAY),
      'string(t)': ({ t }) => t.toISOString().replace('T00:00:00.000Z', ''),
    },
  );
});

test('text is read as a date exactly if the calendar and the clock have it', (t) => {
  const random = seeded(3);
  const part = (bound, width = 2) => String(random(bound)).padStart(width, '0');
  const s = times(
    ROWS,
    () =>
      `${part(100)}${random(2) ? '00' : part(100)}-${part(14)}-${part(33)}T${part(25)}:${part(61)}:${part(60)}`,
  );
  const model = ({ s }) => {
    const date = new Date(`${s}Z`);
    return date.toJSON()?.startsWith(s) ? date : null;
  };
  follows(
    t,
    { s },
    {
      'tryDate(s)': model,
      "tryDate(concat(' ', s, '+00:00'))": model,
      "tryDate(s, '%Y-%m-%dT%H:%M:%S')": model,
      "tryDate(concat(s, '+0000'), '%FT%T%z')": model,
    },
  );
});

for (const timeZone of ['America/New_York', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Pacific/Apia']) {
  test(`the clock in ${timeZone} agrees with Intl, and a day starts when its date does`, (t) => {
    const random = seeded(4);
    const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
    const years = [1890, 1967, 2011, 2018, 2115];
    const draw = () => new Date(Date.UTC(oneOf(...years)(random)) + random(366 * 48) * 1_800_000 - random(2));
    const columns = { t: times(ROWS, draw) };
    const clocks = new Map(columns.t.map((it) => [+it, format.format(it)]));
    const start = `dateTrunc(t, 'day', '${timeZone}')`;
    follows(t, columns, {
      [`string(t, '%F %T', '${timeZone}')`]: ({ t }) => clocks.get(+t),
      [`day(t, '${timeZone}')`]: ({ t }) => Number(clocks.get(+t).slice(8, 10)),
      [`hour(t, '${timeZone}') * 100 + minute(t, '${timeZone}')`]: ({ t }) =>
        Number(clocks.get(+t).slice(11, 16).replace(':', '')),
      [`day(${start}, '${timeZone}') == day(t, '${timeZone}')`]: () => true,
      [`day(${start} - 1, '${timeZone}') != day(t, '${timeZone}')`]: () => true,
      [`0 <= t - dateTrunc(t, 'hour', '${timeZone}') < 5400000`]: () => true,
    });
  });
}

test('a time that the clock skips moves forward, and one that it repeats is the first', (t) => {
  const s = ['2024-03-10 02:30', '2024-11-03 01:30', '2024-3-10 2:30'];
  const instants = evaluate("string(date(s, '%F %H:%M', 'America/New_York'), '%H:%M')", { s });
  t.deepEqual(instants, ['07:30', '05:30', '07:30']);
  t.deepEqual(evaluate("hour(date(concat(s, ' America/New_York'), '%F %H:%M %Q'))", { s }), [7, 5, 7]);
});

test('a number survives being written and read', (t) => {
  const random = seeded(5);
  const x = times(
    ROWS,
    () => ((random(2 ** 32) - 2 ** 31) / 10 ** random(12)) * oneOf(1, 1e-30, 1e200)(random),
  );
  follows(t, { x }, { 'string(x)': ({ x }) => String(x), 'number(string(x))': ({ x }) => x });
});

test('functions of bits agree with BigInt, and isIn with includes', (t) => {
  const random = seeded(6);
  const whole = () => random(2 ** 32) * random(2 ** 20) * oneOf(1, -1)(random) + 0;
  const members = times(100, (at) => 7 * at);
  const columns = { a: times(ROWS, whole), b: times(ROWS, whole), n: times(ROWS, () => random(70)) };
  follows(t, columns, {
    'bitAnd(a, b)': ({ a, b }) => Number(BigInt(a) & BigInt(b)),
    'bitOr(a, b)': ({ a, b }) => Number(BigInt(a) | BigInt(b)),
    'bitXor(a, b)': ({ a, b }) => Number(BigInt(a) ^ BigInt(b)),
    'shiftLeft(a, n)': ({ a, n }) => Number(BigInt(a) << BigInt(n)),
    'shiftRight(a, n)': ({ a, n }) => Number(BigInt(a) >> BigInt(n)),
    [`isIn(n, [${members}])`]: ({ n }) => members.includes(n),
  });
  t.is(evaluate('bitXor(a, 1)', { a: 2n ** 62n + 1n }), 2n ** 62n);
  t.deepEqual(
    evaluate('round(k, -1)', { k: Int32Array.of(15, 25, -15, 26) }),
    Int32Array.of(20, 20, -20, 30),
  );
});
