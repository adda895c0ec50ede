/** The files that a path, a folder or a glob stands for. */
import type { Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';

export interface Found {
  readonly path: string;
  /** The `key=value` parts of the path, below the folder or the start of the glob. */
  readonly partitions: readonly { readonly name: string; readonly value: string | undefined }[];
}

const WILD = /[*?[{]/;
const SEPARATOR = sep === '/' ? /\// : /[\\/]/;

/** What Hive and Spark write for a key that is null. */
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';

function statusOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: NodeJS.ErrnoException) =>
    /^(ENOENT|ENOTDIR)$/.test(error.code ?? '') ? undefined : Promise.reject(error),
  );
}

function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
  );
}

/** A folder inside another, with its key if its name has one. */
function below({ path, partitions }: Found, name: string, isFolder: boolean): Found {
  const [, key, value] = (isFolder && /^([^=]+)=(.*)$/s.exec(name)) || [];
  const own =
    key === undefined
      ? []
      : [{ name: unescaped(key), value: value === '' || value === NO_VALUE ? undefined : unescaped(value) }];
  return { path: join(path, name), partitions: [...partitions, ...own] };
}

function patternOf(part: string): RegExp {
  const translate = (text: string): string =>
    text.replace(/\[!?[^\]]+\]|\{[^{}]*,[^{}]*\}|./gsu, (token) => {
      if (token === '*' || token === '?') return token === '*' ? '.*' : '.';
      if (token.length <= 2) return token.replace(/[\\^$.|+()[\]{}]/, '\\$&');
      if (token[0] === '{') return `(?:${token.slice(1, -1).split(',').map(translate).join('|')})`;
      return token.replace(/^\[!/, '[^').replaceAll('\\', '\\\\');
    });
  return new RegExp(`^${translate(part.replace(/\*+/g, '*'))}$`, 'su');
}

/** The files that the parts of a glob match below a folder, in the order of their names. With no parts, all. */
async function* walk(folder: Found, parts: readonly string[]): AsyncGenerator<Found> {
  const [part = '*', ...rest] = parts;
  const names = WILD.test(part)
    ? (await readdir(folder.path)).filter((name) => !/^[_.]/.test(name)).sort()
    : [part];
  const pattern = patternOf(part);
  const here = part === '**' && rest.length > 0 ? patternOf(rest[0]) : undefined;
  for (const name of names.filter((it) => pattern.test(it))) {
    const status = await statusOf(join(folder.path, name));
    const found = below(folder, name, status?.isDirectory() ?? false);
    if (status?.isDirectory()) yield* walk(found, here ? (here.test(name) ? rest.slice(1) : parts) : rest);
    else if (status && (here ? rest.length === 1 && here.test(name) : rest.length === 0)) yield found;
  }
}

/** A path that exists is never a glob. One that does not, and is none, is left for whoever opens it to refuse. */
export async function expand(path: string): Promise<Found[]> {
  const status = await statusOf(path);
  if (status ? !status.isDirectory() : !WILD.test(path)) return [{ path, partitions: [] }];
  const parts = status ? [path] : path.split(SEPARATOR);
  let fixed = status ? 1 : parts.findIndex((part) => WILD.test(part));
  // A folder may well have a bracket in its name.
  while (fixed < parts.length - 1 && (await statusOf(parts.slice(0, fixed + 1).join(sep) || sep))) fixed++;
  const root = fixed === 0 ? '.' : parts.slice(0, fixed).join(sep) || sep;
  const found: Found[] = [];
  if ((await statusOf(root))?.isDirectory())
    for await (const file of walk({ path: root, partitions: [] }, parts.slice(fixed).filter(Boolean)))
      found.push(file);
  if (found.length > 0) return found;
  const [code, cause] = status
    ? ['EISDIR', 'the folder holds no file to read']
    : ['ENOENT', 'no file matches'];
  throw Object.assign(new Error(`${code}: ${cause}, '${path}'`), { code, path });
}
