import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { fail, raise, show } from '../errors.js';
import { native } from '../native.js';

export function readPath(path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  return fail('TYPE', `the path must be a file's name or a file: URL, but is ${show(path)}`);
}

export function openTable(path: unknown, verifies: boolean): native.KeyTable {
  const file = readPath(path);
  // Node's permission model does not see what the addon opens, but it does see this.
  if (!statSync(file).isFile())
    raise('PARSE', `${file}: this is not a regular file, so it is no index`, { file });
  const table = new native.KeyTable();
  table.open(file, verifies);
  return table;
}
