import { KeyIndex } from '@deckle/core';
import { columnsOf } from '@deckle/core/for-commands';
import { formatOf } from '@deckle/core/io';
import type { Definition } from '../command.js';
import { UsageError } from '../errors.js';
import { repeated } from '../flags.js';

export const index: Definition<{ on: string[]; output: string }> = {
  usage: 'index <files...>',
  summary: 'save a table as an index, for a service or for find and join',
  details:
    'Index a table by some of its columns, and save it as one file that KeyIndex.open maps. The columns get the types that read gives them, so use --type to keep a key such as 12 as text. An old file is replaced at once, and whoever has it open keeps the old rows.',
  memory: 'holds the table twice, and 16 bytes a row.',
  examples: ['deckle index cities.csv --on city -o cities.index'],
  lacks: 'output format',
  flags: (command) =>
    command
      .requiredOption('--on <a,b>', 'the key columns', repeated)
      .requiredOption('-o, --output <file>', 'the index to write'),
  async run(session, paths, { on, output }) {
    if (output === '-' || formatOf(output) || /\.(gz|zst)$/i.test(output))
      throw new UsageError(
        `-o ${output}: an index is a file with a format of its own; name it such as keys.index`,
      );
    const [input] = await session.open([paths]);
    const { hooks } = session;
    const names = [...new Set(on.flatMap((list) => input.columnNames(list)))];
    const columns = await columnsOf(input.recipe(), hooks);
    session.output(undefined).release();
    const built = new KeyIndex(columns, { on: names });
    await built.save(output, { signal: hooks.signals[0] });
  },
};
