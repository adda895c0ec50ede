/** The option `path`: the part of each JSON value that holds the records. */
import { fail, show } from '../../errors.js';
import { isNested, type Layout, nullCount, nulls } from '../../layouts/layout.js';
import { itemsOf } from '../../layouts/slice.js';

const MOST_LISTED = 20;

/** The value at a path, for each of some values. A key with a dot in it wins over the keys that it spells. */
export function valueAt(values: Layout, path: string, passed = ''): Layout {
  if (path === '' || nullCount(values) === values.length) return path === '' ? values : nulls(values.length);
  if (isNested(values)) return { ...values, items: valueAt(values.items, path, passed) };
  const names = values.kind === 'fields' ? (values.names ?? []) : [];
  const [key] = names.filter((name) => `${path}.`.startsWith(`${name}.`)).sort((a, b) => b.length - a.length);
  if (key !== undefined && values.kind === 'fields')
    return valueAt(values.fields[names.indexOf(key)], path.slice(key.length + 1), `${passed}${key}.`);
  const place = passed ? show(passed.slice(0, -1)) : 'the document';
  const keys = `${names.slice(0, MOST_LISTED).map(show).join(', ')}${names.length > MOST_LISTED ? ', …' : ''}`;
  return fail(
    'KEY',
    `the option \`path\` leads to ${show(passed + path)}, but ${place} ${keys ? `has only the keys ${keys}` : 'has no keys'}`,
  );
}

/** The items of the lists at a path, end to end. Where the path passes through lists, those are opened too. */
export function itemsAt(values: Layout, path: string): Layout {
  const found = valueAt(values, path);
  if (!isNested(found)) return nullCount(found) === found.length ? nulls(0) : found;
  let items = itemsOf(found);
  for (let inner = items; isNested(inner); inner = inner.items)
    if (inner.items.kind === 'fields') while (isNested(items)) items = itemsOf(items);
  return items;
}

/** The path of the longest list of records inside some records. */
function longestList(values: Layout): { path: string; length: number } | undefined {
  if (values.kind !== 'fields') return undefined;
  const lists = values.fields.flatMap((field, at) => {
    const key = values.names?.[at] ?? '';
    if (isNested(field))
      return field.items.kind === 'fields' ? [{ path: key, length: field.items.length }] : [];
    const inner = longestList(field);
    return inner ? [{ ...inner, path: `${key}.${inner.path}` }] : [];
  });
  return lists.sort((a, b) => b.length - a.length)[0];
}

/** What to tell a user who looks for a column among values that have records inside them. */
export function adviceOn(values: Layout, path: string | undefined): string | undefined {
  const found = longestList(values);
  const whole = found && (path ? `${path}.${found.path}` : found.path);
  return whole && `to read the records inside it, give the option \`path\` as ${show(whole)}`;
}
