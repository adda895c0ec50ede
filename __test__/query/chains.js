// Seeded tables and chains of steps. A step holds its call, and what that does to plain records.
import { seeded, times } from '../model/draws.js';
import * as model from './model.js';

/** No format reads any of these as a number, a date or null. */
const WORDS = [
  'ash',
  'Ash',
  'birch, silver',
  'the "elm"',
  'two\nlines',
  'épicéa',
  '松',
  'a name that is longer than a few words',
];
const KINDS = { id: 'number', k: 'number', s: 'string', w: 'string', x: 'number' };

/**
 * `x` holds quarters, whose sums are exact in any order. If `rough`, its magnitudes are so far apart that the
 * rounding of a sum depends on the order. The first row has no null, so that it shows every type.
 */
export function randomRows(seed, length, { rough = false } = {}) {
  const random = seeded(seed);
  const fraction = () =>
    rough ? ((random(2 ** 32) - 2 ** 31) / 7) * 2 ** (random(40) - 40) : random(81) / 4 - 5;
  return times(length, (id) => {
    const orNull = (value) => (id > 0 && random(10) === 0 ? null : value);
    return {
      id,
      k: orNull(random(9)),
      s: orNull(WORDS[random(WORDS.length)]),
      w: orNull(`w${random(1 + length / 3)}`),
      x: orNull(fraction()),
    };
  });
}

/** The right side of every join. It has repeated keys, null keys, keys with no partner, and a name that is taken. */
export const RIGHT = [2, 0, 7, null, 2, 11, 5, 3, null, 2].map((key, row) => ({
  key,
  s: row === 6 ? null : [...WORDS.slice(0, 5), 'yew'][row % 6],
  z: row === 2 ? null : row + 0.5,
}));

const ifKnown = (compute, ...values) => (values.includes(null) ? null : compute(...values));

/** Draws steps that suit the columns which the earlier ones left. */
class Chain {
  kinds = { ...KINDS };
  #fresh = 0;

  constructor(seed, rough) {
    this.random = seeded(seed);
    this.rough = rough;
  }

  get names() {
    return Object.keys(this.kinds);
  }

  oneOf(values) {
    return values[this.random(values.length)];
  }

  name(kind) {
    return this.oneOf(this.names.filter((name) => this.kinds[name] === kind));
  }

  some(least, most) {
    const rest = this.names;
    const count = Math.min(rest.length, least + this.random(most - least + 1));
    return times(count, () => rest.splice(this.random(rest.length), 1)[0]);
  }

  freshName() {
    return `c${this.#fresh++}`;
  }

  /** Text, and the same as a function of a row. Every step leaves a column of numbers for it. */
  formula() {
    const a = this.name('number');
    const b = this.name('number');
    return this.oneOf([
      [`${a} * 2 + ${b}`, (row) => ifKnown((p, q) => p * 2 + q, row[a], row[b])],
      [`${a} / 2 - ${b}`, (row) => ifKnown((p, q) => p / 2 - q, row[a], row[b])],
      [`(${a} ?? -1) + 1`, (row) => (row[a] ?? -1) + 1],
      [
        `${a} > 3 ? ${b} + 1 : 0.5`,
        (row) => ifKnown((p) => (p > 3 ? ifKnown((q) => q + 1, row[b]) : 0.5), row[a]),
      ],
    ]);
  }

  filter() {
    const a = this.name('number');
    const b = this.name('number');
    const text = this.name('string');
    const [expression, holds] = this.oneOf([
      [`${a} > 1`, (row) => row[a] !== null && row[a] > 1],
      [`isNull(${a}) || ${a} <= 6`, (row) => row[a] === null || row[a] <= 6],
      [
        `!(${a} > 4 && ${b} % 2 == 0)`,
        (row) => (row[a] !== null && row[a] <= 4) || (row[b] !== null && row[b] % 2 !== 0),
      ],
      ...(text ? [[`${text} >= "b"`, (row) => row[text] !== null && row[text] >= 'b']] : []),
    ]);
    return { call: ['filter', expression], run: (rows) => rows.filter(holds) };
  }

  apply() {
    const columns = [this.random(2) ? this.oneOf(this.names) : this.freshName(), this.freshName()].map(
      (name) => {
        const [text, compute] = this.formula();
        this.kinds[name] = 'number';
        return { name, text, compute };
      },
    );
    return {
      call: ['apply', Object.fromEntries(columns.map(({ name, text }) => [name, text]))],
      run: (rows) =>
        rows.map((row) =>
          columns.reduce((it, { name, compute }) => Object.assign(it, { [name]: compute(it) }), { ...row }),
        ),
    };
  }

  select() {
    const kept = this.some(1, 4);
    const name = this.freshName();
    const [text, compute] = this.formula();
    this.kinds = { ...model.pick(this.kinds, kept), [name]: 'number' };
    return {
      call: ['select', [...kept, { [name]: text }]],
      run: (rows) => rows.map((row) => ({ ...model.pick(row, kept), [name]: compute(row) })),
    };
  }

  drop() {
    const number = this.name('number');
    const dropped = this.some(1, 2).filter((name) => name !== number);
    if (dropped.length === 0) return this.filter();
    const kept = this.names.filter((name) => !dropped.includes(name));
    this.kinds = model.pick(this.kinds, kept);
    return { call: ['drop', dropped], run: (rows) => rows.map((row) => model.pick(row, kept)) };
  }

  group() {
    const by = this.some(this.random(8) ? 1 : 0, 2);
    const order = this.oneOf(['sorted', 'first']);
    const count = this.freshName();
    const texts = { [count]: 'count()' };
    const reducers = { [count]: (rows) => rows.length };
    const kinds = { ...model.pick(this.kinds, by), [count]: 'number' };
    for (const column of this.some(1, 3)) {
      const numeric = this.rough ? ['sum', 'sum', 'mean', 'variance', 'std'] : ['sum', 'sum', 'median'];
      const general = ['min', 'max', 'first', 'last', 'countValid', 'countDistinct'];
      const reducer = this.oneOf(this.kinds[column] === 'number' && this.random(3) ? numeric : general);
      const name = this.freshName();
      texts[name] = `${reducer}(${column})`;
      reducers[name] = (rows) => model.REDUCERS[reducer](rows.flatMap((row) => row[column] ?? []));
      kinds[name] = reducer.startsWith('count') ? 'number' : this.kinds[column];
    }
    this.kinds = kinds;
    return { call: ['group', by, texts, { order }], run: (rows) => model.group(rows, by, reducers, order) };
  }

  unique() {
    const on = this.random(4) ? this.some(1, 2) : undefined;
    const order = this.oneOf(['sorted', 'first']);
    const keys = on ?? this.names;
    return { call: ['unique', on, { order }], run: (rows) => model.unique(rows, keys, order) };
  }

  sort() {
    const by = this.some(1, 3).map((name) => this.oneOf(['', '-']) + name);
    return { call: ['sort', by], run: (rows) => model.sort(rows, by) };
  }

  head() {
    const per = this.random(2) ? this.some(1, 2) : undefined;
    const count = this.oneOf(per ? [1, 2, 5] : [0, 1, 17, 60, 60, 1e6]);
    return {
      call: per ? ['head', count, { per }] : ['head', count],
      run: (rows) => model.head(rows, count, per),
    };
  }

  join() {
    // A second join would take the name `s_right` twice.
    if (this.hasJoined) return this.sort();
    this.hasJoined = true;
    const number = this.name('number');
    const text = this.name('string');
    const on = this.oneOf([
      { [number]: 'key' },
      ...(text ? [{ [text]: 's' }, { [number]: 'key', [text]: 's' }] : []),
    ]);
    const options = {
      on,
      how: this.oneOf(['inner', 'left', 'outer', 'semi', 'anti']),
      nullsEqual: !this.random(3),
    };
    const { names } = this;
    if (options.how !== 'semi' && options.how !== 'anti') {
      for (const [name, value] of Object.entries(RIGHT[0])) {
        if (!Object.values(on).includes(name))
          this.kinds[names.includes(name) ? `${name}_right` : name] = typeof value;
      }
    }
    return { call: ['join', 'right', options], run: (rows) => model.join(rows, names, RIGHT, options) };
  }
}

const STEPS = ['filter', 'apply', 'select', 'drop', 'group', 'unique', 'sort', 'head', 'join'];

/**
 * One to five steps. `expected` gives their result as plain columns. A `rough` chain
 * has reducers that round, so it can be compared only with itself.
 */
export function randomChain(seed, { rough = false } = {}) {
  const chain = new Chain(seed, rough);
  const steps = times(1 + chain.random(5), () => chain[chain.oneOf(STEPS)]());
  const calls = steps.map(({ call }) => call);
  return {
    calls,
    label: `seed ${seed}: ${JSON.stringify(calls)}`,
    expected(rows) {
      const result = steps.reduce((it, { run }) => run(it), rows);
      return Object.fromEntries(chain.names.map((name) => [name, result.map((row) => row[name])]));
    },
  };
}

const reducing = (reducer, column) => (rows) =>
  model.REDUCERS[reducer](rows.flatMap((row) => row[column] ?? []));
const OUTER = { on: { k: 'key' }, how: 'outer' };

/** Chains that bring most of a large table to each step. `run` gives their result as records. */
export const LARGE_CHAINS = [
  {
    calls: [
      ['apply', { y: 'x * 2 + k' }],
      ['filter', 'y > 0'],
      ['select', ['w', 'y']],
    ],
    run: (rows) =>
      rows.map(({ w, x, k }) => ({ w, y: ifKnown(() => x * 2 + k, x, k) })).filter(({ y }) => y > 0),
  },
  {
    calls: [
      ['join', 'right', OUTER],
      ['sort', ['-z', 'w']],
    ],
    run: (rows) => model.sort(model.join(rows, Object.keys(KINDS), RIGHT, OUTER), ['-z', 'w']),
  },
  {
    calls: [
      ['unique', ['w', 'k'], { order: 'first' }],
      ['head', 2, { per: 'w' }],
    ],
    run: (rows) => model.head(model.unique(rows, ['w', 'k'], 'first'), 2, ['w']),
  },
  {
    calls: [
      ['group', ['w'], { sum: 'sum(x)', median: 'median(x)', first: 'first(s)', kinds: 'countDistinct(k)' }],
    ],
    run: (rows) =>
      model.group(rows, ['w'], {
        sum: reducing('sum', 'x'),
        median: reducing('median', 'x'),
        first: reducing('first', 's'),
        kinds: reducing('countDistinct', 'k'),
      }),
  },
  {
    calls: [
      ['sort', ['s', '-k']],
      ['head', 1000],
    ],
    run: (rows) => model.head(model.sort(rows, ['s', '-k']), 1000),
  },
];
