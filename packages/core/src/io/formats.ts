/** Which format a file is in: by its name, or by its first bytes. */
import { fail } from '../errors.js';

export const FORMATS = ['csv', 'tsv', 'json', 'ndjson', 'parquet', 'arrow', 'npy', 'png', 'xlsx'] as const;

/** The formats that can be read. All but `xlsx` can be written. */
export type Format = (typeof FORMATS)[number];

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

const MARKS: readonly (readonly [string, Format])[] = [
  ['ARROW1\0', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
  ['PAR1\x15', 'parquet'],
  ['\x93NUMPY', 'npy'],
  ['\x89PNG', 'png'],
  ['PK\x03\x04', 'xlsx'],
];

const FOREIGN: readonly (readonly [string, string])[] = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Excel workbook; save it as plain xlsx or CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd; decompress it, or use gzip'],
  ['\xfd7zXZ', 'compressed with xz; decompress it, or use gzip'],
  ['BZh91AY', 'compressed with bzip2; decompress it, or use gzip'],
  ['\xff\xd8\xff', 'a JPEG image; save it as PNG'],
  ['%PDF-', 'a PDF document, which holds no table that can be read'],
];

/**
 * The format that a file's extension names, in any letter case and before any `.gz`.
 * @example formatOf('Sales.CSV.gz') === 'csv'
 */
export function formatOf(path: string): Format | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz)?$/.exec(String(path).toLowerCase())?.[1]);
}

/** The binary format that a file's first bytes show. */
export function markedFormat(head: Buffer): Format | undefined {
  const start = head.toString('latin1', 0, 8);
  const foreign = FOREIGN.find(([mark]) => start.startsWith(mark));
  if (foreign) fail('UNSUPPORTED', `the file is ${foreign[1]}`);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}
