import { concatenate, difference, exclusive, groupBy, intersection, take, union } from '@deckle/core';
import type { Definition } from '../command.js';
import { DataError, UsageError } from '../errors.js';
import type { Input } from '../input.js';
import { composite, familyOf, meaningOf } from '../keys.js';
import { Table, type Values } from '../table.js';

type Operation = (...sets: object[]) => unknown;

const OPERATIONS = new Map(Object.entries({ union, intersection, difference, exclusive })) as Map<
  string,
  Operation
>;

/** Another file's names for the first one's columns. Lone columns, and those of arrays, match by position. */
function counterparts(first: Input, other: Input): readonly string[] {
  if (other.names.length === 0) return first.names.map((name) => other.name(name));
  if (other.names.length !== first.names.length) {
    const [a, b] = [first, other].map((input) => `${input.file.name} has ${input.names.join(', ')}`);
    throw new DataError(`the files must have the same columns, but ${a} and ${b}`);
  }
  const byPosition = first.names.length === 1 || !first.isTable || !other.isTable;
  return byPosition ? other.names : first.names.map((name) => other.name(name));
}

/** One column of all the files: its cells, its values, and the keys by which it is compared. */
function stacked(
  inputs: readonly Input[],
  tables: readonly Table[],
  at: number,
): { cells: Values; values: Values; keys: Values[] } {
  const parts = tables.map((table, file) => ({
    input: inputs[file],
    name: table.names[at],
    column: table.columns[at],
  }));
  const filled = parts.filter(
    ({ column }, file) => column.length > 0 || (file === 0 && tables.every((it) => it.length === 0)),
  );
  const areAlike = (columns: readonly Values[]): boolean => new Set(columns.map(familyOf)).size === 1;
  const stored = filled.map(({ column }) => column);
  const cells = concatenate(
    areAlike(stored) ? stored : filled.map(({ input, column, name }) => input.as(column, name, 'string')),
  ) as Values;
  const own = filled.map(({ input, column, name }) => meaningOf(input, column, name, () => {}));
  const { input, name } = filled[0];
  // Each file may have its own decimal mark or order of dates, so each is read alone if they agree in kind.
  const agree =
    own.every((it) => it.length === 1) && areAlike(own.flat()) && familyOf(own[0][0]) !== 'string';
  const onDoubt = (error: Error): void =>
    input.warn(`${error.message.replace(/, row \d+/, '')}. The rows are ordered as text`);
  const keys = agree ? [concatenate(own.flat()) as Values] : meaningOf(input, cells, name, onDoubt);
  return { cells, values: keys.length === 1 && familyOf(keys[0]) === 'number' ? keys[0] : cells, keys };
}

export const set: Definition = {
  usage: 'set <operation> <file> <files...>',
  summary: 'union, intersection, difference or exclusive',
  details:
    'Treat each file as a set of rows, and write the distinct rows, sorted, that are in any (union), in all (intersection), in the first alone (difference) or in exactly one (exclusive).',
  memory: 'holds all the files whole.',
  examples: ['deckle set difference today.csv yesterday.csv', 'deckle set union a.json b.json c.json'],
  async run(session, [name, ...paths]) {
    const operation = OPERATIONS.get(name);
    if (!operation)
      throw new UsageError(
        `the operation must be one of ${[...OPERATIONS.keys()].join(', ')}, but is '${name}'`,
      );
    const inputs = await session.open(...paths);
    const output = session.output(inputs[0]);
    if (!inputs.some((input) => input.isTable))
      return output.array(operation(...(await Promise.all(inputs.map((it) => it.array())))));
    const tables: Table[] = [];
    for (const input of inputs) await input.prepare();
    const model = inputs.find((input) => input.names.length > 0) ?? inputs[0];
    for (const input of inputs) tables.push(await input.hold(counterparts(model, input)));
    const columns = model.names.map((_, at) => stacked(inputs, tables, at));
    const { inverse, firstIndex } = groupBy(composite(columns.flatMap(({ keys }) => keys)));
    let end = 0;
    const sets = tables.map(({ length }) => {
      end += length;
      return inverse.subarray(end - length, end);
    });
    const all = new Table(
      model.names,
      columns.map(({ cells, values }) => (output.isTyped ? values : cells)),
    );
    await output.table([all.take(take(firstIndex, operation(...sets) as Int32Array))]);
  },
};
