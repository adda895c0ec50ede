import type { StepDefinition } from '../command.js';
import { repeated } from '../flags.js';

export const pivot: StepDefinition<{ rows?: string[]; columns: string[]; value: string }> = {
  usage: 'pivot <files...>',
  laterUsage: 'pivot',
  summary: 'a column for each value of another',
  details:
    'Write a row for each key of --rows and a column for each value of --columns, both sorted. Each cell holds the aggregate --value, and is empty where there is no row.',
  memory: 'follows the cells of the result.',
  examples: ["deckle pivot sales.csv --rows city --columns item --value 'sum(price)'"],
  flags: (command) =>
    command
      .option('--rows <a,b>', 'the key columns; with none, one row for the whole file', repeated)
      .requiredOption('--columns <a,b>', 'the column whose values name the new ones', repeated)
      .option('--value <expr>', 'the aggregate in each cell', 'count()'),
  step: ({ flags: { rows, columns, value } }) => ({
    kind: 'pivot',
    names: rows,
    moreNames: columns,
    assignments: [{ text: value }],
  }),
};
