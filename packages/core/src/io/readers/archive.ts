/** Zip archives. Workbooks and NPZ files are such, and no other can be read. */
import { fail, show } from '../../errors.js';
import { native } from '../../native.js';
import type { Format } from '../formats.js';
import type { OpenOptions } from '../options.js';
import { openNpz } from './npz.js';
import type { Reader } from './reader.js';
import { openWorkbook } from './xlsx.js';

/** What other programs keep in a zip archive, each with a member that shows it. */
const DOCUMENTS: readonly (readonly [RegExp, string])[] = [
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook; save it as xlsx or CSV'],
  [/^content\.xml$/, 'an OpenDocument file; save it as xlsx or CSV'],
  [/^(word|ppt)\//, 'a Word or PowerPoint document, which holds no table that can be read'],
];

function refuse(members: readonly string[]): never {
  const document = DOCUMENTS.find(([mark]) => members.some((name) => mark.test(name)));
  const archive =
    members.length > 0 ? `a zip archive of ${show(members)}; unzip it first` : 'an empty zip archive';
  return fail('UNSUPPORTED', `the file is ${document?.[1] ?? archive}`);
}

/** `named` is the format that the file's extension names. */
export async function openArchive(
  archive: Buffer,
  named: Format | undefined,
  options: OpenOptions,
): Promise<Reader> {
  const members = native.zipNames(archive).filter((name) => !name.endsWith('/'));
  const arrays = members.filter((name) => name.endsWith('.npy')).length;
  if (arrays === members.length ? arrays > 0 || named === 'npz' : arrays > 0 && named === 'npz')
    return openNpz(archive, options);
  try {
    return await openWorkbook(archive, options);
  } catch (error) {
    // A workbook may name its parts as it likes, so the names only explain a failure.
    const isWorkbook = members.some((name) => /(workbook|sheet)[^/]*\.xml$/i.test(name));
    if (isWorkbook) throw error;
    return refuse(members);
  }
}
