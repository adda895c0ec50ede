// The steps of a query on plain records, as naively as they can be written.

/** Ascending or descending, and null last either way. */
function compare(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sign * (a < b ? -1 : Number(a > b));
}

const keyOf = (row, names) => JSON.stringify(names.map((name) => row[name]));

/** The rows of each key, in the order first seen. */
function groupsOf(rows, names) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row, names);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}

export const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));

export function sort(rows, by) {
  const keys = by.map((name) => (name.startsWith('-') ? [name.slice(1), -1] : [name, 1]));
  return rows.toSorted((a, b) =>
    keys.reduce((order, [name, sign]) => order || compare(a[name], b[name], sign), 0),
  );
}

export function unique(rows, on, order = 'sorted') {
  const firsts = [...groupsOf(rows, on).values()].map(([first]) => first);
  return order === 'sorted' ? sort(firsts, on) : firsts;
}

export function head(rows, count, per = []) {
  const kept = new Set([...groupsOf(rows, per).values()].flatMap((group) => group.slice(0, count)));
  return rows.filter((row) => kept.has(row));
}

/** Each aggregate is a function of a group's rows. */
export function group(rows, by, aggregates, order = 'sorted') {
  const groups = by.length > 0 ? [...groupsOf(rows, by).values()] : [rows];
  const result = groups.map((members) => ({
    ...pick(members[0], by),
    ...Object.fromEntries(Object.entries(aggregates).map(([name, reduce]) => [name, reduce(members)])),
  }));
  return order === 'sorted' ? sort(result, by) : result;
}

const ascending = (values) => values.toSorted((a, b) => compare(a, b, 1));

/** Each is given the values that are not null. */
export const REDUCERS = {
  countValid: (values) => values.length,
  countDistinct: (values) => new Set(values).size,
  sum: (values) => values.reduce((total, value) => total + value, 0),
  min: (values) => ascending(values)[0] ?? null,
  max: (values) => ascending(values).at(-1) ?? null,
  first: (values) => values[0] ?? null,
  last: (values) => values.at(-1) ?? null,
  median(values) {
    const sorted = ascending(values);
    return values.length > 0 ? (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2 : null;
  },
};

/** `on` gives the right name of each left key, and `names` are the left columns. */
export function join(rows, names, right, { on, how = 'inner', nullsEqual = false }) {
  const leftKeys = Object.keys(on);
  const rightKeys = Object.values(on);
  const groups = groupsOf(right, rightKeys);
  const partnersOf = (row) =>
    nullsEqual || leftKeys.every((name) => row[name] !== null)
      ? (groups.get(keyOf(row, leftKeys)) ?? [])
      : [];
  if (how === 'semi') return rows.filter((row) => partnersOf(row).length > 0);
  if (how === 'anti') return rows.filter((row) => partnersOf(row).length === 0);

  const others = Object.keys(right[0]).filter((name) => !rightKeys.includes(name));
  const beside = (row, partner) => {
    const joined = { ...row };
    for (const name of others)
      joined[names.includes(name) ? `${name}_right` : name] = partner?.[name] ?? null;
    return joined;
  };
  const result = rows.flatMap((row) => {
    const partners = partnersOf(row);
    if (partners.length > 0) return partners.map((partner) => beside(row, partner));
    return how === 'inner' ? [] : [beside(row)];
  });
  if (how !== 'outer') return result;

  const matched = new Set(rows.flatMap(partnersOf));
  const blank = (partner) => Object.fromEntries(names.map((name) => [name, partner[on[name]] ?? null]));
  const rest = right.filter((partner) => !matched.has(partner));
  return [...result, ...rest.map((partner) => beside(blank(partner), partner))];
}
