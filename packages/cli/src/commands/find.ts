import { findAll, indices } from '@deckle/core';
import { columnsOf } from '@deckle/core/for-commands';
import type { Definition } from '../command.js';
import { repeated } from '../flags.js';

export const find: Definition<{ on?: string[]; all?: boolean }> = {
  usage: 'find <keys> <queries>',
  summary: 'where each query is among the keys',
  details:
    "Write each row of <queries> with the 'index', from 0, of the first row of <keys> that equals it, empty if none does. Queries that are an array give a list, with -1 for none. <keys> may be a saved index.",
  memory: 'follows the queries; the keys stream. An array is held whole.',
  examples: ['deckle find customers.csv wanted.csv --on id', 'deckle find train.npy test.npy'],
  flags: (command) =>
    command
      .option(
        '--on <a,b>',
        'the key columns, or keys=queries (default: those of an index, or else all of the queries)',
        repeated,
      )
      .option('--all', 'every match: a row for each, or for arrays a list of lists'),
  async run(session, paths, { on, all = false }) {
    const [keys, queries] = await session.open(paths.map((path) => [path]));
    const output = session.output(queries);
    if (!keys.isTable && !queries.isTable && !on)
      return output.array((all ? findAll : indices)(await keys.array(), await queries.content()));
    const names = on ?? (queries.isTable ? keys.index?.on?.slice() : undefined);
    // An array has no names, so it is matched by position with the columns of an index's key.
    const selection = names === undefined ? keys.index?.on : undefined;
    const recipe = queries.recipe([
      { kind: 'find', others: [keys.lookedIn(selection)], names, isAll: all, isBare: !queries.isTable },
    ]);
    await (queries.isTable
      ? output.table(recipe)
      : output.array(Object.values(await columnsOf(recipe, session.hooks))[0]));
  },
};
