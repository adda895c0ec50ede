import { splitList } from '@deckle/core/for-commands';
import { assignmentOf } from '../assignment.js';
import type { StepDefinition } from '../command.js';

export const select: StepDefinition = {
  usage: 'select <columns> <files...>',
  laterUsage: 'select <columns>',
  summary: 'choose, rename, order and compute columns',
  details:
    "Write the listed columns, in that order. Each is a name, or 'name=expression'. Backticks quote a name that has a comma or an equals sign.",
  memory: 'a table streams. An array is held whole.',
  examples: ['deckle select city,price sales.csv', "deckle select 'town=city,total=price*qty' sales.csv"],
  step({ operand }) {
    const assignments = splitList(operand).map(assignmentOf);
    const unquoted = (text: string): string => text.replace(/^\s*`(.*)`\s*$/s, '$1');
    return {
      kind: 'select',
      assignments: assignments.map(({ name, text }) => ({
        name,
        text: name === undefined ? unquoted(text) : text,
      })),
    };
  },
};
