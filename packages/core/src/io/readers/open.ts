/** Starts a pass over a file, with the reader of its format. */
import { read } from '../../arrays/read.js';
import { type Format, markedFormat } from '../formats.js';
import { decodeNpy } from '../npy.js';
import type { OpenOptions } from '../options.js';
import { decodePng } from '../png.js';
import type { Source } from '../source.js';
import { TextWindow } from '../window.js';
import { openArchive } from './archive.js';
import { openColumnar } from './columnar.js';
import { openDelimited } from './delimited.js';
import { looksLikeJson, openJson } from './json.js';
import { openNpz } from './npz.js';
import type { Reader } from './reader.js';
import { openWorkbook } from './xlsx.js';

function holding(array: unknown, format: Format): Reader {
  return {
    format,
    names: undefined,
    spelling: { isText: false },
    isUniform: true,
    isHeld: true,
    whole: () => array,
    batches: () => [read(array, 'the array').layout],
    close() {},
  };
}

/** `named` is the format that the file's extension names. The mark of a binary format overrides it. */
export async function openReader(
  source: Source,
  named: Format | undefined,
  options: OpenOptions,
): Promise<Reader> {
  const format = options.format ?? markedFormat(source.head) ?? named;
  if (format === 'parquet' || format === 'arrow') return openColumnar(source, format, options);
  if (format === 'zip') return openArchive(await source.all(), named, options);
  if (format === 'npz') return openNpz(await source.all(), options);
  if (format === 'npy') return holding(decodeNpy(await source.all()), format);
  if (format === 'png') return holding(decodePng(await source.all()), format);
  if (format === 'xlsx') return openWorkbook(await source.all(), options);
  const window = await TextWindow.open(source.chunks(), source.head, options);
  const isJson = format ? format.endsWith('json') : looksLikeJson(window.text.toString('latin1', 0, 4096));
  try {
    return await (isJson ? openJson : openDelimited)(window, format, options);
  } catch (error) {
    await window.close();
    throw error;
  }
}
