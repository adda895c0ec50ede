/** Where a path that is written to leads. */
import { readlink, realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';

/** As many symbolic links as Linux follows. */
const MOST_LINKS = 40;
const STANDARD = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];

/** A file that need not exist yet, or one that is open: in this process at a descriptor, or in another. */
export type Destination =
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'descriptor'; readonly fd: number }
  | { readonly kind: 'foreign' };

async function openFileAt(path: string): Promise<Destination | undefined> {
  if (STANDARD.includes(path)) return { kind: 'descriptor', fd: STANDARD.indexOf(path) };
  const [, owner, fd] =
    /^\/(?:dev|proc\/(self|thread-self|\d+)(?:\/task\/\d+)?)\/fd\/(\d{1,9})$/.exec(path) ?? [];
  if (fd === undefined) return undefined;
  // In a container, /proc may know this process by another number than its own.
  const isForeign =
    /^\d/.test(owner ?? '') && owner !== (await readlink('/proc/self').catch(() => `${process.pid}`));
  return isForeign ? { kind: 'foreign' } : { kind: 'descriptor', fd: Number(fd) };
}

/** Follows links, but not the link from a descriptor to its file, which someone holds open and must keep. */
export async function destinationOf(path: string): Promise<Destination> {
  let reached = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = await realpath(dirname(reached)).catch(() => dirname(reached));
    const open = await openFileAt(join(folder, basename(reached)));
    if (open) return open;
    const target = await readlink(reached).catch(() => undefined);
    if (target === undefined) break;
    reached = resolve(folder, target);
  }
  return { kind: 'file', path: reached };
}
