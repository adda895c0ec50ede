/** Who may use a file, which replacing the file must not change. */
import type { Stats } from 'node:fs';
import { chmod, chown, type FileHandle } from 'node:fs/promises';
import { native } from '../native.js';

/** A file that is to take the place of another. */
interface Draft {
  readonly file: FileHandle;
  readonly path: string;
}

/**
 * Gives a draft the owner, group, mode, access control list and extended attributes of the file at `path`,
 * as far as this process may. Tells whether the draft then grants the same access.
 */
export async function copyAccess(path: string, old: Stats, draft: Draft): Promise<boolean> {
  // Node's permission model allows these changes by path only, since it cannot tell what a descriptor is of.
  const file = process.permission
    ? { chown: chown.bind(null, draft.path), chmod: chmod.bind(null, draft.path) }
    : draft.file;
  // Only root can give a file away, but its owner can give it to any of their groups.
  await file
    .chown(old.uid, old.gid)
    .catch(() => file.chown(-1, old.gid))
    .catch(() => {});
  const acl = native.copyAttributes(path, draft.path);
  const { uid, gid } = await draft.file.stat();
  const isGroupSpecial = ((old.mode >> 3) & 7) !== (old.mode & 7);
  const isSame =
    acl === 'absent'
      ? gid === old.gid || !isGroupSpecial
      : acl === 'copied' && uid === old.uid && gid === old.gid;
  if (isSame) await file.chmod(old.mode & 0o777);
  return isSame;
}
