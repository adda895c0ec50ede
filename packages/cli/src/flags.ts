/** The flags that the commands share. */
import type { ColumnType, Format, WriteOptions } from '@deckle/core/io';
import { type Command, InvalidArgumentError, Option } from 'commander';

export interface Flags {
  output?: string;
  from?: Format;
  to?: Format;
  threads?: number;
  delimiter?: string;
  encoding?: string;
  decimal?: '.' | ',';
  dateOrder?: 'dmy' | 'mdy';
  header?: boolean;
  skipRows?: number;
  sheet?: string;
  nullValues?: string[];
  quote?: string | false;
  escape?: string;
  comment?: string;
  rowNames?: boolean;
  path?: string;
  /** A column, or undefined for all, with its type. */
  type?: (readonly [string | undefined, ColumnType])[];
  outDelimiter?: string;
  outDecimal?: '.' | ',';
  spreadsheet?: boolean;
  compression?: WriteOptions['compression'];
  quiet?: boolean;
}

const WRITTEN = ['csv', 'tsv', 'json', 'ndjson', 'parquet', 'arrow', 'arrow-stream', 'npy', 'npz', 'png'];
const COMPRESSIONS = ['snappy', 'zstd', 'gzip', 'lz4', 'brotli', 'none'];
const TYPES = /^(string|number|date|bool|float(32|64)|u?int(8|16|32|64))$/;
const DELIMITERS: Record<string, string> = {
  '\\t': '\t',
  tab: '\t',
  comma: ',',
  semicolon: ';',
  bar: '|',
  pipe: '|',
  space: ' ',
};

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d{1,9}$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`It must be a whole number from ${least}.`);
    return Number(text);
  };
}

function delimiter(text: string): string {
  const character = Object.hasOwn(DELIMITERS, text) ? DELIMITERS[text] : text;
  if (!/^[^"\r\n\u0080-\uffff]$/.test(character))
    throw new InvalidArgumentError("It must be one ASCII character, or 'tab'.");
  return character;
}

function character(text: string): string {
  if (!/^[^\r\n\u0080-\uffff]$/.test(text)) throw new InvalidArgumentError('It must be one ASCII character.');
  return text;
}

function linePrefix(text: string): string {
  if (!/^[^\r\n]+$/.test(text)) throw new InvalidArgumentError("It must be how a line starts, such as '#'.");
  return text;
}

function encoding(label: string): string {
  const standard = label
    .replace(/^utf-?8-sig$/i, 'utf-8')
    .replace(/^utf-?16-?/i, 'utf-16')
    .replace(/^latin-1$/i, 'latin1');
  try {
    new TextDecoder(standard);
  } catch {
    throw new InvalidArgumentError('It must be a label such as utf-8, utf-16le, windows-1252 or shift_jis.');
  }
  return standard;
}

function columnTypes(text: string, earlier: Flags['type'] = []): Flags['type'] {
  const entries = text.split(/(?<==\w+),/).map((entry) => {
    const [, name, type] = /^(?:(.*)=)?(.*)$/s.exec(entry) as RegExpExecArray;
    if (!TYPES.test(type))
      throw new InvalidArgumentError(
        'Write COLUMN=TYPE, with string, number, date, bool, or a dtype such as int64.',
      );
    return [name, type as ColumnType] as const;
  });
  return [...earlier, ...entries];
}

/** A plain number, or else text for the library to read as a duration. */
export function duration(text: string): number | string {
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : text;
}

/** Gathers a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function orderFlag(): Option {
  return new Option('--order <order>', 'by key, or as first seen')
    .choices(['sorted', 'first'])
    .default('sorted');
}

function add(command: Command, group: string, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(group));
  return command;
}

export function withInputFlags(command: Command): Command {
  return add(command, 'Input (found from the file unless given):', [
    new Option('--from <format>', 'its format').choices([...WRITTEN, 'xlsx']),
    new Option('--delimiter <char>', "between cells, such as ';', tab or whitespace").argParser((text) =>
      text === 'whitespace' ? text : delimiter(text),
    ),
    new Option('--quote <char>', 'round a cell, or none').argParser(
      (text) => text !== 'none' && character(text),
    ),
    new Option('--escape <char>', 'before a quote or a delimiter in a cell').argParser(character),
    new Option('--comment <prefix>', 'skip the lines that start so').argParser(linePrefix),
    new Option('--null-values <a,b>', 'the cells that are null, in place of NA').argParser(
      (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
    ),
    new Option('--encoding <label>', 'such as windows-1252 or shift_jis').argParser(encoding),
    new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
    new Option('--date-order <order>', 'how to read 01/02/2024').choices(['dmy', 'mdy']),
    new Option('--no-header', 'no row of names: use column1, column2, …'),
    new Option('--skip-rows <n>', 'lines above the header').argParser(wholeNumber(0)),
    new Option('--row-names', 'the header lacks the first name, as in R'),
    new Option('--path <a.b>', 'where a JSON document keeps its records'),
    new Option('--sheet <name>', 'the worksheet, by name or number from 1'),
    new Option('--type <col=type>', 'string, number, date, bool, int64, …').argParser(columnTypes),
  ]);
}

/** `convert` names its output as an argument instead. */
export function withOutputFlags(command: Command, hasFileFlag = true): Command {
  const file = new Option('-o, --output <file>', 'write a file, in the format of its extension');
  return add(command, 'Output:', [
    ...(hasFileFlag ? [file] : []),
    new Option('--to <format>', 'its format').choices(WRITTEN),
    new Option('--out-delimiter <char>', 'between the cells of CSV').argParser(delimiter),
    new Option('--out-decimal <mark>', 'of computed numbers in CSV').choices(['.', ',']),
    new Option('--compression <codec>', 'of Parquet').choices(COMPRESSIONS),
    new Option('--spreadsheet', 'add a BOM, and guard cells that look like formulas'),
    ...runOptions(),
  ]);
}

function runOptions(): Option[] {
  return [
    new Option('-q, --quiet', 'no warnings and no progress'),
    new Option('--threads <n>', 'how many threads work').argParser(wholeNumber(1)),
  ];
}

/** For a command whose output has one format only. */
export function withRunFlags(command: Command): Command {
  return add(command, 'Output:', runOptions());
}
