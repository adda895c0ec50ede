/**
 * @typedef {object} Answer Flat arrays that every contender must agree on.
 * @property {ArrayLike<unknown>[]} [exact] Keys, positions and counts; 1 equals 1n.
 * @property {ArrayLike<number>[]} [close] Floats, whose last bits depend on the order of the arithmetic.
 * @property {number} [tolerance] How close, where the default is too strict, as for float32.
 * @property {boolean} [isNormwise] Whether the tolerance is a share of the largest value, and not of each.
 */

/** Ten million positive terms, summed in any order, are this close in the worst case. */
const TOLERANCE = 1e-9;

const AGREE = {
  // biome-ignore lint/suspicious/noDoubleEquals: only == compares a number with a bigint exactly
  exact: (a, b) => a === b || ((typeof a === 'bigint') !== (typeof b === 'bigint') && a == b),
  close: (a, b, tolerance, scale = Math.abs(a)) =>
    typeof a === typeof b && Math.abs(a - b) <= tolerance * scale,
};

/**
 * Throws at the first difference.
 * @param {Answer} ours
 * @param {Answer} theirs
 */
export function checkAnswer(ours, theirs) {
  const differ = (what, a, b) => new Error(`${what} is ${a} for deckle and ${b} for the peer`);
  for (const [kind, agree] of Object.entries(AGREE)) {
    const [left, right] = [ours[kind] ?? [], theirs[kind] ?? []];
    if (left.length !== right.length) throw differ(`${kind}.length`, left.length, right.length);
    left.forEach((a, c) => {
      const b = right[c];
      if (a.length !== b.length) throw differ(`${kind}[${c}].length`, a.length, b.length);
      const scale = ours.isNormwise ? a.reduce((most, it) => Math.max(most, Math.abs(it)), 0) : undefined;
      for (let i = 0; i < a.length; i++) {
        if (!agree(a[i], b[i], ours.tolerance ?? TOLERANCE, scale))
          throw differ(`${kind}[${c}][${i}]`, a[i], b[i]);
      }
    });
  }
}

/**
 * Sums by key, in key order, from groups in any order.
 * @param {ArrayLike<any>[]} columns The fields of the key, then the sums.
 * @returns {Answer}
 */
export function sumsByKey(columns) {
  const fields = columns.slice(0, -1);
  const order = Array.from(columns[0], (_, i) => i).sort((i, j) => {
    for (const field of fields) if (field[i] !== field[j]) return field[i] < field[j] ? -1 : 1;
    return 0;
  });
  const sorted = columns.map((column) => order.map((i) => column[i]));
  return { exact: sorted.slice(0, -1), close: sorted.slice(-1) };
}

/**
 * A position for each query, from pairs in any order, as a join gives them.
 * @param {number} length How many queries there are.
 * @param {number} [absent] The position of a query that has no pair.
 * @returns {(columns: ArrayLike<number | bigint>[]) => Answer}
 */
export function positionsByQuery(length, absent = -1) {
  return ([queries, positions]) => {
    const found = new Float64Array(length).fill(Number.NaN);
    for (let i = 0; i < queries.length; i++) {
      const query = Number(queries[i]);
      if (!Number.isNaN(found[query])) throw new Error(`query ${query} is answered twice, or was not asked`);
      found[query] = Number(positions[i]);
    }
    return { exact: [found.map((position) => (Number.isNaN(position) ? absent : position))] };
  };
}
