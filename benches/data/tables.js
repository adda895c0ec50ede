// The input files of the files suite, which tables.py writes with Polars.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ensurePeer, PEER_ENV, PYTHON } from '../peers/install.js';

const SCRIPT = fileURLToPath(new URL('tables.py', import.meta.url));
/** It is part of each folder's name, so files that another version of the script wrote are not reused. */
const VERSION = createHash('sha1').update(readFileSync(SCRIPT)).digest('hex').slice(0, 8);

/**
 * The paths of some inputs under `root`. Those that are not there yet are written.
 * @param {string} root
 * @param {string[]} names Such as `groups.csv`.
 * @param {{ scale: number, shape?: string }} job
 */
export function tableFiles(root, names, { scale, shape = 'plain' }) {
  const folder = join(root, `${shape}-${scale}-${VERSION}`);
  const files = names.map((name) => (shape === 'zstd' && !name.endsWith('.parquet') ? `${name}.zst` : name));
  const absent = files.filter((file) => !existsSync(join(folder, file)));
  if (absent.length > 0) {
    if (!ensurePeer('Polars')) throw new Error('Polars writes the inputs, and it is missing');
    mkdirSync(folder, { recursive: true });
    execFileSync(PYTHON, [SCRIPT, folder, `${scale}`, shape, ...absent], { env: PEER_ENV });
  }
  return files.map((file) => join(folder, file));
}
