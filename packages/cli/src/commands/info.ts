import { Column, NDArray, Ragged } from '@deckle/core';
import type { Definition } from '../command.js';
import { AlignedTable } from '../display/aligned.js';
import { escapeControls } from '../display/escape.js';
import type { Input } from '../input.js';
import { Table } from '../table.js';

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

async function tableContent(input: Input): Promise<Content> {
  const { rows, types } = await input.file.scan();
  const { names } = input;
  const readable = names.filter((name) => Object.hasOwn(types, name));
  const typeOf = (name: string): string =>
    Object.hasOwn(types, name) ? (input.declared(name) ?? types[name]) : 'unreadable';
  const columns = names.map((name) => ({ name, type: typeOf(name) }));
  let first = new Table([], []);
  for await (const batch of input.file.batches({
    columns: readable,
    // An NPZ file has one batch, and may hold complex numbers, which are no type that can be asked for.
    types: input.file.isText ? 'string' : input.file.format === 'npz' ? undefined : types,
  })) {
    first = new Table(
      readable,
      readable.map((name) => batch[name]),
    ).slice(0, FIRST_ROWS);
    break;
  }
  const listing = new Table(['column', 'type'], [[...names], columns.map(({ type }) => type)]);
  return {
    facts: { shape: [rows, names.length], columns },
    preview: [listing, first].map((table) => new AlignedTable().lines(table)).join('\n'),
  };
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
  const listing = new Table(
    ['array', 'shape', 'dtype'],
    [arrays.map((it) => it.name), arrays.map((it) => shown(it.shape)), arrays.map((it) => it.dtype)],
  );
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
    const [input] = await session.open(path);
    const { file } = input;
    const contentOf = input.isTable ? tableContent : file.format === 'npz' ? archiveContent : arrayContent;
    const { facts, preview } = await contentOf(input);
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
