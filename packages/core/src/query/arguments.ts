/** The arguments of steps, checked and copied. */
import { columnNames } from '../arrays/column-order.js';
import { fail, show } from '../errors.js';
import type { native } from '../native.js';
import { isRecord } from '../options.js';

export function textOf(value: unknown, name: string): string {
  return typeof value === 'string' ? value : fail('TYPE', `${name} must be a string, but is ${show(value)}`);
}

/** One name will do wherever a list of them is taken. */
export function namesOf(value: unknown, name: string): string[] {
  const names: unknown[] = Array.isArray(value) ? value.filter(() => true) : [value];
  if (!names.every((it) => typeof it === 'string'))
    fail('TYPE', `${name} must be a name or an array of names, but is ${show(value)}`);
  return names;
}

export function assignmentsOf(value: unknown, name: string): native.AssignmentRequest[] {
  if (!isRecord(value))
    fail('TYPE', `${name} must be an object of expressions by name, but is ${show(value)}`);
  return columnNames(value).map((key) => ({ name: key, text: textOf(value[key], `${name}.${key}`) }));
}

/** The keys of a join: names that both sides have, or `{ left: 'right' }`. */
export function pairsOf(on: unknown, option: string): native.Pair[] {
  const pairs = [on ?? []]
    .flat()
    .flatMap((item) =>
      isRecord(item)
        ? Object.entries(item).map(([name, value]) => ({ name, value: textOf(value, `${option}.${name}`) }))
        : namesOf(item, option).map((name) => ({ name })),
    );
  return pairs.length > 0 ? pairs : fail('TYPE', `${option} must name the key columns, but is ${show(on)}`);
}

/** Names of which there must be at least one. */
export function someNamesOf(value: unknown, name: string): string[] {
  const names = namesOf(value, name);
  return names.length > 0 ? names : fail('TYPE', `${name} must name at least one column`);
}

/** Refuses names given as several arguments, of which all but the first would be ignored, and an empty list. */
export function checkList(
  list: unknown,
  surplus: readonly unknown[],
  step: string,
  mayBeEmpty = false,
): void {
  if (surplus.length > 0)
    fail('TYPE', `${step} takes one name or one array of them, but is also given ${show(surplus[0])}`);
  if (!mayBeEmpty && Array.isArray(list) && list.length === 0)
    fail('TYPE', `${step} needs at least one column`);
}
