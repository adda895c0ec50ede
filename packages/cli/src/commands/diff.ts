import type { StepDefinition } from '../command.js';
import { repeated } from '../flags.js';

export const diff: StepDefinition<{ on: string[] }> = {
  usage: 'diff <old> <new>',
  laterUsage: 'diff <new>',
  summary: 'the rows that were added, removed or changed',
  details:
    "Write the rows that differ between two tables, sorted by key, with the kind of 'change' and the 'columns' that changed. A removed row has its old values, and the others their new ones.",
  memory: 'holds both files.',
  examples: ['deckle diff cities.csv cities.xlsx --on city'],
  flags: (command) => command.requiredOption('--on <a,b>', 'the key columns', repeated),
  step: ({ flags }, [other]) => ({ kind: 'diff', names: flags.on, others: [other.recipe()] }),
};
