import { Column, NDArray, Ragged } from '@deckle/core';
import { cellsOf, summaryOf } from '@deckle/core/for-commands';
import type { Definition } from '../command.js';
import { AlignedTable, type Table } from '../display/aligned.js';
import { escapeControls } from '../display/escape.js';
import type { Input } from '../input.js';
import type { Session } from '../session.js';

const FIRST_ROWS = 5;
const SEPARATORS: Record<string, string> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'bar',
  ' ': 'space',
};

const COMPRESSIONS = { gzip: 'gzipped', zstd: 'compressed with zstd' };

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const shown = (shape: readonly number[]): string => shape.join(' × ') || 'one value';

interface Content {
  /** What is listed after the file's dialect. */
  readonly facts: Record<string, unknown>;
  /** What follows the list, for people. */
  readonly preview: string;
}

/** The rows, and each column with its type unless it cannot be read. */
async function summarize(
  input: Input,
  session: Session,
): Promise<[number, Map<string, string | null | undefined>]> {
  if (input.isLone) {
    const { rows, types } = await input.file.scan();
    return [
      rows,
      new Map(input.file.names?.map((name) => [name, Object.hasOwn(types, name) ? types[name] : null])),
    ];
  }
  const { rows, names, types } = await summaryOf(input.recipe([], {}).source, session.hooks);
  return [rows, new Map(names.map((name, at) => [name, types[at]]))];
}

async function tableContent(input: Input, session: Session): Promise<Content> {
  const [rows, types] = await summarize(input, session);
  const columns = [...types].map(([name, type]) => ({
    name,
    type: type ? (input.declared(name) ?? type) : 'unreadable',
  }));
  const readable = [...types.keys()].filter((name) => types.get(name));
  const aligned = new AlignedTable();
  const listing: Table = {
    names: ['column', 'type'],
    columns: [[...types.keys()], columns.map(({ type }) => type)],
  };
  let preview = `${new AlignedTable().lines(listing)}\n`;
  for await (const first of cellsOf(
    input.recipe([{ kind: 'head', count: FIRST_ROWS }], { columns: readable }),
    session.hooks,
  ))
    preview += aligned.lines(first);
  return { facts: { shape: [rows, types.size], columns }, preview };
}

async function arrayContent(input: Input): Promise<Content> {
  const content = await input.content();
  const { inspect }: typeof import('node:util') = require('node:util');
  const preview = `${inspect(content, { maxArrayLength: FIRST_ROWS, depth: 3 }).replace(/.+/g, escapeControls)}\n`;
  if (content instanceof NDArray) return { facts: { shape: content.shape, dtype: content.dtype }, preview };
  const dtype = content instanceof Column || content instanceof Ragged ? content.dtype : undefined;
  const shape = dtype || Array.isArray(content) ? [(content as unknown[]).length] : [];
  return { facts: { shape, depth: content instanceof Ragged ? content.depth : undefined, dtype }, preview };
}

/** An NPZ file whose arrays make no table. */
async function archiveContent({ file }: Input): Promise<Content> {
  const arrays = Object.entries(await file.read<Record<string, unknown>>()).map(([name, array]) => {
    if (array instanceof NDArray) return { name, shape: array.shape, dtype: array.dtype };
    if (array instanceof Column || array instanceof Ragged)
      return { name, shape: [array.length], dtype: array.dtype };
    return { name, shape: [], dtype: typeof array === 'string' ? 'string' : 'date' };
  });
  const listing: Table = {
    names: ['array', 'shape', 'dtype'],
    columns: [arrays.map((it) => it.name), arrays.map((it) => shown(it.shape)), arrays.map((it) => it.dtype)],
  };
  return { facts: { arrays }, preview: new AlignedTable().lines(listing) };
}

export const info: Definition = {
  usage: 'info <file>',
  summary: 'what a file holds, and how it was saved',
  details:
    'Show the format, encoding, separator and shape of a file, the types of its columns, and its first rows. With -o or --to, write the facts as one record.',
  memory: 'a table streams. An array or a workbook is held whole.',
  examples: ['deckle info sales.csv', 'deckle info sales.parquet --to json'],
  async run(session, [path]) {
    const [input] = await session.open([[path]]);
    const { file } = input;
    const contentOf = input.isTable ? tableContent : file.format === 'npz' ? archiveContent : arrayContent;
    const { facts, preview } = await contentOf(input, session);
    const { encoding, delimiter, decimal, sheet, headerLine } = file.dialect;
    const all = {
      file: file.name,
      format: file.format,
      gzipped: file.gzipped,
      // `gzipped` already tells of gzip.
      compression: file.gzipped ? undefined : file.compression,
      encoding,
      delimiter,
      decimal,
      sheet,
      headerLine,
      ...facts,
    };
    const output = session.output(undefined);
    if (session.flags.to ?? session.flags.output)
      return output.array(Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)));
    const shape = facts.shape as number[];
    const lines = {
      file: file.name,
      format: file.compression ? `${file.format}, ${COMPRESSIONS[file.compression]}` : file.format,
      encoding,
      separator: delimiter && (SEPARATORS[delimiter] ? `${SEPARATORS[delimiter]} (${delimiter})` : delimiter),
      decimal: decimal && (decimal === ',' ? 'comma' : 'point'),
      sheet,
      header: headerLine && headerLine > 1 ? `line ${headerLine}` : undefined,
      shape: input.isTable
        ? `${counted(shape[0], 'row')} × ${counted(shape[1], 'column')}`
        : shape && shown(shape),
      depth: facts.depth,
      dtype: facts.dtype,
    };
    const known = Object.entries(lines).filter(([, value]) => value !== undefined);
    await output.text(
      `${known.map(([label, value]) => `${label.padEnd(11)}${escapeControls(`${value}`)}\n`).join('')}\n${preview}`,
    );
  },
};
