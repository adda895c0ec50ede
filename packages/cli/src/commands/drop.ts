import type { StepDefinition } from '../command.js';

export const drop: StepDefinition = {
  usage: 'drop <columns> <files...>',
  laterUsage: 'drop <columns>',
  summary: 'leave out columns',
  details: 'Write a table without the listed columns.',
  memory: 'a table streams. An array is held whole.',
  examples: ['deckle drop day,item sales.csv'],
  step: ({ operand }) => ({ kind: 'drop', names: [operand] }),
};
