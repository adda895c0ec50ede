/** Changes the content of a file that cannot be replaced by another. */
import { closeSync, constants, fstatSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';

const CHUNK = 4 << 20;

/**
 * `bytesAt` gives a part of the new content, which has `size` bytes. What lies past the old end goes first, so
 * that a full disk leaves the old content. It is synchronous, so that no abort can come in the middle.
 */
export function overwrite(
  path: string,
  size: number,
  bytesAt: (start: number, end: number) => Uint8Array,
): void {
  const fd = openSync(path, constants.O_WRONLY | constants.O_CREAT);
  const copy = (start: number, end: number): void => {
    for (let at = start; at < end; ) {
      const bytes = bytesAt(at, Math.min(at + CHUNK, end));
      at += writeSync(fd, bytes, 0, bytes.length, at);
    }
  };
  try {
    const old = fstatSync(fd);
    if (!old.isFile()) {
      writeFileSync(fd, bytesAt(0, size));
      return;
    }
    try {
      copy(old.size, size);
    } catch (error) {
      ftruncateSync(fd, old.size);
      throw error;
    }
    copy(0, Math.min(old.size, size));
    ftruncateSync(fd, size);
  } finally {
    closeSync(fd);
  }
}
