/** Which format a file's name says that it is in. */

export const FORMATS = [
  'csv',
  'tsv',
  'json',
  'ndjson',
  'parquet',
  'arrow',
  'arrow-stream',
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

/**
 * The format that a file's extension names, in any letter case and before any `.gz` or `.zst`.
 * @example formatOf('Sales.CSV.gz') === 'csv'
 */
export function formatOf(path: string): Format | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz|\.zst)?$/.exec(String(path).toLowerCase())?.[1]);
}

/** The compression that a file's extension names. */
export function compressionOf(path: string): Compression | undefined {
  return /\.gz$/i.test(path) ? 'gzip' : /\.zst$/i.test(path) ? 'zstd' : undefined;
}
