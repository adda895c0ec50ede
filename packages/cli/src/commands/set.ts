import { difference, exclusive, intersection, union } from '@deckle/core';
import type { Definition } from '../command.js';
import { UsageError } from '../errors.js';

type Operation = (...sets: object[]) => unknown;

const OPERATIONS = new Map(Object.entries({ union, intersection, difference, exclusive })) as Map<
  string,
  Operation
>;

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
    const inputs = await session.open(paths.map((path) => [path]));
    const output = session.output(inputs[0]);
    if (!inputs.some((input) => input.isTable))
      return output.array(operation(...(await Promise.all(inputs.map((it) => it.array())))));
    const [first, ...others] = inputs;
    await output.table(
      first.recipe([{ kind: 'set', how: name, others: others.map((input) => input.recipe()) }]),
    );
  },
};
