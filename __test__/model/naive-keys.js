// What the key functions mean, on plain arrays, written to be obviously right and nothing else.

/** Text that two keys share exactly when they are equal. */
function identity(key) {
  if (Array.isArray(key)) return `[${key.map(identity)}]`;
  if (typeof key === 'string') return `${key.length}"${key}`;
  if (key instanceof Date) return `@${key.getTime()}`;
  return String(Number.isInteger(key) && !Number.isSafeInteger(key) ? BigInt(key) : key);
}

const kindOf = (key) => (typeof key === 'bigint' ? 'number' : typeof key);

/** Scalars, then NaN, then lists, then null. */
const tierOf = (key) => (key === null ? 3 : Array.isArray(key) ? 2 : Number.isNaN(key) ? 1 : 0);

function compareCodePoints(a, b) {
  let i = 0;
  while (i < a.length && i < b.length) {
    const point = a.codePointAt(i);
    if (point !== b.codePointAt(i)) return point - b.codePointAt(i);
    i += point > 0xffff ? 2 : 1;
  }
  return a.length - b.length;
}

/** The order of keys. A direction of -1 reverses everything but the places of NaN and null. */
export function compare(a, b, direction = 1) {
  const tier = tierOf(a);
  if (tier !== tierOf(b)) return tier - tierOf(b);
  if (tier === 2) {
    for (let i = 0; i < a.length && i < b.length; i++) {
      const order = compare(a[i], b[i], direction);
      if (order !== 0) return order;
    }
    return direction * (a.length - b.length);
  }
  if (kindOf(a) !== kindOf(b)) return NaN;
  if (typeof a === 'string') return direction * compareCodePoints(a, b);
  return direction * (a < b ? -1 : a > b ? 1 : 0);
}

const holdsNull = (key) => key === null || (Array.isArray(key) && key.some(holdsNull));

/** A list of keys, with the positions of each distinct one. */
export class NaiveKeys {
  #groups = new Map();

  constructor(keys) {
    this.keys = keys;
    this.identities = keys.map(identity);
    this.identities.forEach((text, position) => {
      if (!this.#groups.has(text)) this.#groups.set(text, { key: keys[position], text, positions: [] });
      this.#groups.get(text).positions.push(position);
    });
    this.first = [...this.#groups.values()];
    this.sorted = this.first.toSorted((a, b) => compare(a.key, b.key));
  }

  has(text) {
    return this.#groups.has(text);
  }

  findAll(queries) {
    return queries.identities.map((text) => this.#groups.get(text)?.positions ?? []);
  }

  inverse(order) {
    const inverse = this.keys.map(() => 0);
    this[order].forEach(({ positions }, group) => {
      for (const position of positions) inverse[position] = group;
    });
    return inverse;
  }

  argsort(direction) {
    return this.sorted
      .toSorted((a, b) => compare(a.key, b.key, direction))
      .flatMap((group) => group.positions);
  }

  /** For each query, how many keys come before it, or on the right side do not come after it. */
  searchsorted(queries, side) {
    const goesBefore = (key, query) => (side === 'left' ? compare(key, query) < 0 : compare(key, query) <= 0);
    const places = queries.keys.map(() => 0);
    let next = 0;
    let passed = 0;
    for (const query of queries.sorted) {
      while (next < this.sorted.length && goesBefore(this.sorted[next].key, query.key)) {
        passed += this.sorted[next++].positions.length;
      }
      for (const position of query.positions) places[position] = passed;
    }
    return places;
  }

  join(right, { how, nullsEqual }) {
    const pairs = { left: [], right: [] };
    const add = (i, j) => {
      pairs.left.push(i);
      pairs.right.push(j);
    };
    right.findAll(this).forEach((matches, i) => {
      const partners = nullsEqual || !holdsNull(this.keys[i]) ? matches : [];
      for (const j of partners) add(i, j);
      if (partners.length === 0 && how !== 'inner') add(i, -1);
    });
    if (how === 'outer') {
      const matched = new Set(pairs.right);
      for (const j of right.keys.keys()) if (!matched.has(j)) add(-1, j);
    }
    return pairs;
  }
}

/** The four set operations on the same sets. */
export function setOperations(...sets) {
  const all = new NaiveKeys(sets.flatMap((set) => set.sorted.map((group) => group.key))).sorted;
  const where = (keep) =>
    all.filter(({ text, positions }) => keep(positions.length, text)).map(({ key }) => key);
  return {
    union: where(() => true),
    intersection: where((holders) => holders === sets.length),
    difference: where((holders, text) => holders === 1 && sets[0].has(text)),
    exclusive: where((holders) => holders === 1),
  };
}
