import type { Definition } from '../command.js';

export const convert: Definition = {
  usage: 'convert <in> <out>',
  summary: 'write a file in another format',
  details:
    "Write a file in the format that the extension of <out> names; add .gz or .zst to compress it. Text that becomes JSON or a binary format is read twice, so that each column's type fits all its cells.",
  memory: 'a table streams. An array or a workbook is held whole.',
  examples: [
    'deckle convert sales.csv sales.parquet',
    'deckle convert report.xlsx - --sheet 2024 --to ndjson',
  ],
  lacks: 'output file',
  async run(session, [path]) {
    const [input] = await session.open([[path]]);
    const output = session.output(input);
    await (input.isTable ? output.table(input.recipe()) : output.array(await input.content()));
  },
};
