import type { StepDefinition } from '../command.js';

export const explode: StepDefinition = {
  usage: 'explode <columns> <files...>',
  laterUsage: 'explode <columns>',
  summary: 'a row for each item of some lists',
  details:
    'Write a row for each item of the lists in these columns, whose lengths must agree. An empty list gives none.',
  memory: 'a table streams. An array is held whole.',
  examples: [`deckle apply 'word=split(item, " ")' sales.csv then explode word`],
  step: ({ operand }) => ({ kind: 'explode', names: [operand] }),
};
