/** Which format a file is in: by its name, or by its first bytes. */
import { fail } from '../errors.js';

export const FORMATS = [
  'csv',
  'tsv',
  'json',
  'ndjson',
  'parquet',
  'arrow',
  'npy',
  'npz',
  'png',
  'xlsx',
] as const;

/** The formats that can be read. All but `xlsx` can be written. */
export type Format = (typeof FORMATS)[number];

/** How a whole file, of any format, can be compressed. */
export type Compression = 'gzip' | 'zstd';

const EXTENSIONS = new Map<string | undefined, Format>([
  ...FORMATS.map((format) => [format, format] as const),
  ['tab', 'tsv'],
  ['jsonl', 'ndjson'],
  ['pq', 'parquet'],
  ['arrows', 'arrow'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['xlsm', 'xlsx'],
]);

/** A zip archive may be a workbook, an NPZ file or neither, which only its members show. */
type Marked = Format | 'zip';

const MARKS: readonly (readonly [string, Marked])[] = [
  ['ARROW1\0', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
  ['PAR1\x15', 'parquet'],
  ['PARE\x15', 'parquet'],
  ['\x93NUMPY', 'npy'],
  ['\x89PNG', 'png'],
  ['PK\x03\x04', 'zip'],
  ['PK\x05\x06', 'zip'],
];

const FOREIGN: readonly (readonly [string, string])[] = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Excel workbook; save it as plain xlsx or CSV'],
  ['\xfd7zXZ', 'compressed with xz; decompress it, or use gzip or zstd'],
  ['BZh91AY', 'compressed with bzip2; decompress it, or use gzip or zstd'],
  ['\xff\xd8\xff', 'a JPEG image; save it as PNG'],
  ['%PDF-', 'a PDF document, which holds no table that can be read'],
];

/**
 * The format that a file's extension names, in any letter case and before any `.gz` or `.zst`.
 * @example formatOf('Sales.CSV.gz') === 'csv'
 */
export function formatOf(path: string): Format | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz|\.zst)?$/.exec(String(path).toLowerCase())?.[1]);
}

/** The binary format that a file's first bytes show. */
export function markedFormat(head: Buffer): Marked | undefined {
  const start = head.toString('latin1', 0, 8);
  const foreign = FOREIGN.find(([mark]) => start.startsWith(mark));
  if (foreign) fail('UNSUPPORTED', `the file is ${foreign[1]}`);
  // An encrypted page of Parquet starts with its length, in four bytes.
  if (/^PAR[1E]/.test(start) && start.slice(6) === '\0\0') return 'parquet';
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** The compression that a file's extension names. */
export function compressionOf(path: string): Compression | undefined {
  return /\.gz$/i.test(path) ? 'gzip' : /\.zst$/i.test(path) ? 'zstd' : undefined;
}

/** The compression that a file's first bytes show. Zstandard may start with a skippable frame. */
export function markedCompression(head: Buffer): Compression | undefined {
  const start = head.toString('hex', 0, 4);
  return start.startsWith('1f8b') ? 'gzip' : /^(28b52ffd|5.2a4d18)/.test(start) ? 'zstd' : undefined;
}
