/** Where written bytes go. A file is replaced only once its successor is whole. */
import { closeSync, constants, openSync } from 'node:fs';
import { access, type FileHandle, open, readlink, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { unlessAborted } from './streams.js';
import { TemporaryFile } from './temporary.js';

/** As many symbolic links as Linux follows. */
const MOST_LINKS = 40;

/** Writes each chunk while the next is made. */
async function pour(
  chunks: AsyncIterable<Uint8Array>,
  put: (chunk: Uint8Array) => Promise<void>,
): Promise<void> {
  let writing: Promise<void> | undefined;
  for await (const chunk of chunks) {
    await writing;
    writing = put(chunk);
    writing.catch(() => {});
  }
  await writing;
}

/** Leaves the stream open, as befits standard output. */
export async function toStream(
  stream: NodeJS.WritableStream,
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
): Promise<void> {
  // An error comes to the callback, and a tick later as an event, which must find a listener.
  const ignore = (): void => {};
  stream.once('error', ignore);
  const put = (chunk: Uint8Array): Promise<void> =>
    new Promise((done, reject) => stream.write(chunk, (error) => (error ? reject(error) : done())));
  await pour(chunks, (chunk) => unlessAborted(put(chunk), signal));
  stream.off('error', ignore);
}

/** The file that a path leads to, whether or not it exists yet. */
async function destinationOf(path: string): Promise<string> {
  let reached = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    const target = await readlink(reached).catch(() => undefined);
    if (target === undefined) break;
    reached = resolve(await realpath(dirname(reached)), target);
  }
  return reached;
}

async function fill(
  file: FileHandle,
  chunks: AsyncIterable<Uint8Array>,
  finish?: () => Promise<void>,
): Promise<void> {
  try {
    await pour(chunks, (chunk) => file.writeFile(chunk));
    await finish?.();
  } finally {
    await file.close();
  }
}

export async function toFile(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const old = await stat(path).catch((error: NodeJS.ErrnoException) =>
    error.code === 'ENOENT' ? undefined : Promise.reject(error),
  );
  // A device or a named pipe is written to, never replaced.
  if (old && !old.isFile()) return fill(await open(path, 'w'), chunks);
  if (old) await access(path, constants.W_OK);
  const destination = await destinationOf(path);
  const draft = new TemporaryFile(join(dirname(destination), '.deckle-'), signal);
  try {
    // Made synchronously, so that an abort cannot come between the request and the file.
    closeSync(openSync(draft.path, 'wx', old ? 0o600 : 0o666));
    const file = await open(draft.path, 'r+');
    await fill(file, chunks, async () => {
      if (old) await file.chown(old.uid, old.gid).catch(() => {});
      if (old) await file.chmod(old.mode & 0o777);
      await file.sync();
    });
    signal?.throwIfAborted();
    await rename(draft.path, destination);
  } catch (error) {
    signal?.throwIfAborted();
    const fault = error as NodeJS.ErrnoException | null;
    if (fault?.path === draft.path)
      Object.assign(fault, { path, message: fault.message.replace(draft.path, () => path) });
    throw error;
  } finally {
    draft.remove();
  }
}
