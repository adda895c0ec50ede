/**
 * The order of a table's columns. A JavaScript object puts names such as `2023` first, so where that changes the
 * order, the table and each of its columns remember the true one. It thus survives `{ ...table, extra }`.
 */
const orders = new WeakMap<object, readonly string[]>();

const isIndex = (name: string): boolean => /^(0|[1-9]\d*)$/.test(name) && Number(name) < 2 ** 32 - 1;

/** An object of columns that remembers the order of its entries. */
export function columnsFrom<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
  const table = Object.fromEntries(entries);
  if (Object.keys(table).every((name, at) => name === entries[at][0])) return table;
  const names = entries.map(([name]) => name);
  orders.set(table, names);
  // A typed array may be the caller's own.
  for (const [, column] of entries)
    if (typeof column === 'object' && column !== null && !ArrayBuffer.isView(column))
      orders.set(column, names);
  return table;
}

/** The names of an object's columns. Each that JavaScript moved goes back after the one that it followed. */
export function columnNames(table: Record<string, unknown>): string[] {
  const names = Object.keys(table);
  if (names.length < 2 || !isIndex(names[0])) return names;
  const order =
    orders.get(table) ??
    names.map((name) => (isIndex(name) ? orders.get(table[name] as object) : undefined)).find(Boolean);
  if (!order) return names;
  const followers = new Map<string | undefined, string[]>([[undefined, []]]);
  let latest: string | undefined;
  for (const name of order.filter((name) => Object.hasOwn(table, name))) {
    if (isIndex(name)) followers.get(latest)?.push(name);
    else {
      latest = name;
      followers.set(name, []);
    }
  }
  const moved = new Set([...followers.values()].flat());
  const named = names.filter((name) => !isIndex(name));
  return [
    ...(followers.get(undefined) ?? []),
    ...named.flatMap((name) => [name, ...(followers.get(name) ?? [])]),
    ...names.filter((name) => isIndex(name) && !moved.has(name)),
  ];
}
