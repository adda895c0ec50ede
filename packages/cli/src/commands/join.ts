import { Option } from 'commander';
import type { StepDefinition } from '../command.js';
import { repeated } from '../flags.js';

interface JoinFlags {
  on: string[];
  how: string;
  nullsEqual?: boolean;
  validate?: string;
}

export const join: StepDefinition<JoinFlags> = {
  usage: 'join <left> <right>',
  laterUsage: 'join <right>',
  summary: 'match the rows of two tables by key',
  details:
    "Write the rows of <left>, in its order, each with the other columns of the rows of <right> that share its key. A right column whose name is taken gets '_right'. An empty key joins nothing. semi keeps the left rows that have a partner, and anti those that have none.",
  memory: 'holds the right file; the left one streams.',
  examples: [
    'deckle join sales.csv cities.csv --on city',
    'deckle join orders.csv users.parquet --on user=id --how left',
  ],
  flags: (command) =>
    command
      .requiredOption('--on <a,left=right>', 'the key columns', repeated)
      .addOption(
        new Option('--how <kind>', 'which rows are kept')
          .choices(['inner', 'left', 'outer', 'semi', 'anti'])
          .default('inner'),
      )
      .option('--nulls-equal', 'let an empty key join an empty key')
      .addOption(
        new Option('--validate <kind>', 'refuse a repeated key on the right, or on either side').choices([
          'm:1',
          '1:1',
        ]),
      ),
  step: ({ flags: { on, how, nullsEqual, validate } }, [right]) => ({
    ...{ kind: 'join', how, nullsEqual, validate },
    pairs: on.map((name) => ({ name })),
    others: [right.recipe()],
  }),
};
