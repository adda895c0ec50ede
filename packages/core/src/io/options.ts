/** The options of reading and writing, and their checks. */
import { fileURLToPath } from 'node:url';
import type { Progress } from '../engine/job.js';
import { fail, show } from '../errors.js';
import { native } from '../native.js';
import { checkFunction, flag, integer, isRecord, oneOf, readOptions } from '../options.js';
import { type ColumnType, checkType } from './column-types.js';
import { FORMATS, type Format } from './formats.js';

interface SharedOptions {
  /** By default the extension decides, or for reading the content. */
  format?: Format;
  /** The character between cells. Reading finds a comma, semicolon, tab or bar by itself, and takes `'whitespace'` for any run of spaces and tabs. */
  delimiter?: string;
  /** Reading takes any WHATWG label, and finds UTF-8, UTF-16 and Windows-1252. Writing takes `'utf-8'` or `'utf-16le'`. */
  encoding?: string;
  /** The decimal mark of a text table. Reading finds it where the numbers show it. */
  decimal?: '.' | ',';
  /** Whether a text table has a row of names. True by default; without one they are `column1`, `column2`, … */
  header?: boolean;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each batch. */
  onProgress?: (progress: Progress) => void;
  /** Told of what was assumed, or of what may surprise. Without it, reading calls `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** How a file was saved, where it does not show. */
export interface OpenOptions extends SharedOptions {
  /** The lines above the header. By default a title is found and skipped. */
  skipRows?: number;
  /** The worksheet, by name or by position from 0. The first visible one by default. */
  sheet?: string | number;
  /** Whether 01/02/2024, in a column of type `date`, is day first or month first. */
  dateOrder?: 'dmy' | 'mdy';
  /** The cells that are null, in every column and in place of `NA` and its kin. An empty cell always is. */
  nullValues?: string | readonly string[];
  /** The character that quotes a cell, `"` by default, or false if none does. */
  quote?: string | false;
  /** The character, such as a backslash, that makes the next quote, delimiter or line break part of a cell. */
  escape?: string;
  /** How the lines start that are skipped, such as `'#'`. */
  comment?: string;
  /** Whether each row starts with a cell that the header does not name, as R writes them. That column is named `''`. */
  rowNames?: boolean;
  /** Where a JSON document keeps its records, such as `'data.items'`. */
  path?: string;
  /** What messages call the file. Its path by default. */
  name?: string;
}

/** What to take from a table. Names match in any letter case. */
export interface Selection {
  /** The columns wanted. */
  columns?: readonly string[];
  /** The type of some columns, or one type for all. */
  types?: ColumnType | Readonly<Record<string, ColumnType>>;
}

/** The options of `read` and `readBatches`. */
export interface ReadOptions extends OpenOptions, Selection {}

/** The options of `write`. */
export interface WriteOptions extends SharedOptions, Selection {
  /** Writes a byte-order mark, and an apostrophe before text that a spreadsheet would run as a formula. */
  spreadsheet?: boolean;
  /** The codec of a Parquet file. `'snappy'` by default. */
  compression?: (typeof COMPRESSIONS)[number];
}

const COMPRESSIONS = ['snappy', 'zstd', 'gzip', 'lz4', 'brotli', 'none'] as const;

const SHARED = [
  'format',
  'delimiter',
  'encoding',
  'decimal',
  'header',
  'signal',
  'onProgress',
  'onWarning',
] as const;
export const OPEN = [
  ...SHARED,
  'skipRows',
  'sheet',
  'dateOrder',
  'nullValues',
  'quote',
  'escape',
  'comment',
  'rowNames',
  'path',
  'name',
] as const;
export const SELECTION = ['columns', 'types'] as const;
export const WRITE = [...SHARED, ...SELECTION, 'spreadsheet', 'compression'] as const;

type AllOptions = ReadOptions & WriteOptions;

function text(value: unknown, name: string): string {
  return typeof value === 'string' ? value : fail('TYPE', `${name} must be a string, but is ${show(value)}`);
}

/** Any character of these can have a meaning in a text table. */
function character(value: unknown, name: string): void {
  if (!/^[^\r\n\u0080-\uffff]$/.test(text(value, name)))
    fail('RANGE', `${name} must be one ASCII character but a line break, and is ${show(value)}`);
}

const CHECKS: { [Name in keyof AllOptions]-?: (value: unknown, name: string) => unknown } = {
  format: (value, name) => oneOf(value, name, FORMATS),
  delimiter: (value, name) =>
    /^([^"\r\n\u0080-\uffff]|whitespace)$/.test(text(value, name)) ||
    fail(
      'RANGE',
      `${name} must be one ASCII character but a quote or a line break, or 'whitespace', and is ${show(value)}`,
    ),
  encoding: (value, name) =>
    native.encodingName(text(value, name)) ??
    fail(
      'RANGE',
      `${name} must be a label such as 'utf-8', 'utf-16le' or 'windows-1252', but is ${show(value)}`,
    ),
  decimal: (value, name) => oneOf(value, name, ['.', ',']),
  header: flag,
  spreadsheet: flag,
  compression: (value, name) => oneOf(value, name, COMPRESSIONS),
  signal: (value, name) =>
    typeof (value as AbortSignal | null)?.throwIfAborted === 'function' ||
    fail('TYPE', `${name} must be an AbortSignal, but is ${show(value)}`),
  onProgress: checkFunction,
  onWarning: checkFunction,
  skipRows: (value, name) => integer(value, name, 0),
  sheet: (value, name) => typeof value === 'string' || integer(value, name, 0),
  dateOrder: (value, name) => oneOf(value, name, ['dmy', 'mdy']),
  nullValues: (value, name) =>
    [value].flat().every((mark) => typeof mark === 'string') ||
    fail('TYPE', `${name} must be an array of strings, but is ${show(value)}`),
  quote: (value, name) => value === false || character(value, name),
  escape: character,
  comment: (value, name) =>
    /^[^\r\n]+$/.test(text(value, name)) ||
    fail('RANGE', `${name} must be how a line starts, such as '#', but is ${show(value)}`),
  rowNames: flag,
  path: text,
  name: text,
  columns: (value, name) =>
    (Array.isArray(value) && value.every((column) => typeof column === 'string')) ||
    fail('TYPE', `${name} must be an array of names, but is ${show(value)}`),
  types(value, name) {
    if (!isRecord(value)) return checkType(value, name);
    for (const [column, type] of Object.entries(value)) checkType(type, `${name}.${column}`);
  },
};

/** The options of a call, each checked. */
export function checkOptions<T extends AllOptions>(
  options: T | undefined,
  names: readonly (keyof T)[],
): Partial<T> {
  const checked = readOptions(options, names);
  for (const [name, value] of Object.entries(checked)) {
    if (value !== undefined) CHECKS[name as keyof AllOptions](value, name);
  }
  return checked;
}

/** A path as a string, or undefined for anything else. */
export function pathOf(value: unknown): string | undefined {
  return value instanceof URL ? fileURLToPath(value) : typeof value === 'string' ? value : undefined;
}

/** Whether a value can be read with `for await`, and not with `for`. */
export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}
