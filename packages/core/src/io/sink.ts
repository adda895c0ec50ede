/** Where written bytes go. A file is replaced only once its successor is whole. */
import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  type Stats,
  write,
  writeFileSync,
} from 'node:fs';
import { access, type FileHandle, open, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { unlessAborted } from '../engine/job.js';
import { fail } from '../errors.js';
import { allocate } from '../memory.js';
import { copyAccess } from './access.js';
import { destinationOf } from './destination.js';
import { overwrite } from './overwrite.js';
import { isPermitted } from './permission.js';
import { gathered } from './streams.js';
import { TemporaryFile } from './temporary.js';

/** The bytes of a file. Given the path of an empty one, it may write them there itself and give none. */
export type Content = (path?: string) => AsyncIterable<Uint8Array>;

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

/**
 * The descriptor of standard output or error, if that is a file or a device. Node's stream for one of those
 * takes a short write for a whole one. A program that has replaced `write` still gets the chunks.
 */
function uncheckedDescriptor(stream: NodeJS.WritableStream): number | undefined {
  const { fd, isTTY } = stream as Partial<typeof process.stdout | typeof process.stderr>;
  if ((fd !== 1 && fd !== 2) || stream !== (fd === 1 ? process.stdout : process.stderr)) return undefined;
  if (isTTY || stream.write !== Object.getPrototypeOf(stream).write) return undefined;
  const status = fstatSync(fd);
  return status.isFIFO() || status.isSocket() ? undefined : fd;
}

/** Leaves the stream open, as befits standard output. */
export async function toStream(
  stream: NodeJS.WritableStream,
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const fd = uncheckedDescriptor(stream);
  if (fd !== undefined) return pour(chunks, async (chunk) => writeFileSync(fd, chunk));
  // An error comes to the callback, and a tick later as an event, which must find a listener.
  const ignore = (): void => {};
  stream.once('error', ignore);
  const put = (chunk: Uint8Array): Promise<void> =>
    new Promise((done, reject) => stream.write(chunk, (error) => (error ? reject(error) : done())));
  await pour(chunks, (chunk) => unlessAborted(put(chunk), signal));
  stream.off('error', ignore);
}

/** Writes at the position of a descriptor that was open already, and leaves it open. */
function toDescriptor(
  fd: number,
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const put = promisify(write);
  return pour(chunks, async (chunk) => {
    for (let at = 0; at < chunk.length; signal?.throwIfAborted()) {
      try {
        at += (await put(fd, chunk.subarray(at, at + 2 ** 30))).bytesWritten;
      } catch (error) {
        // A socket that is set not to block is full for now.
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
        await setTimeout(1);
      }
    }
  });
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

/** Puts the content of a draft into the file at `path`, which stays the same file. */
function copyOver(path: string, draft: FileHandle): void {
  overwrite(path, fstatSync(draft.fd).size, (start, end) => {
    const bytes = allocate('uint8', end - start);
    const length = readSync(draft.fd, bytes, 0, bytes.length, start);
    return length > 0
      ? bytes.subarray(0, length)
      : fail('PARSE', `the draft of ${path} shrank while it was copied`);
  });
}

function refuseInPlace(path: string, cause: string): never {
  return fail(
    'UNSUPPORTED',
    `${path} cannot be replaced, since ${cause}, and an index is never changed in place`,
  );
}

async function replace(
  path: string,
  old: Stats | undefined,
  draft: TemporaryFile,
  content: Content,
  signal: AbortSignal | undefined,
  mayBeMapped: boolean,
): Promise<void> {
  // Made synchronously, so that an abort cannot come between the request and the file.
  closeSync(openSync(draft.path, 'wx', old ? 0o600 : 0o666));
  const file = await open(draft.path, 'r+');
  let isSuccessor = true;
  await fill(file, content(draft.path), async () => {
    isSuccessor = !old || (await copyAccess(path, old, { file, path: draft.path }));
    // From Node 24 the permission model forbids this for every file.
    await file.sync().catch((error) => error.code === 'ERR_ACCESS_DENIED' || Promise.reject(error));
    signal?.throwIfAborted();
    if (!isSuccessor && mayBeMapped) refuseInPlace(path, 'a new file could not be given the same access');
    if (!isSuccessor) copyOver(path, file);
  });
  if (!isSuccessor) return;
  signal?.throwIfAborted();
  await rename(draft.path, path);
}

/** A file that `mayBeMapped` by its readers is only ever replaced, or else left as it is. */
export async function toFile(
  path: string,
  content: Content,
  signal: AbortSignal | undefined,
  { mayBeMapped = false } = {},
): Promise<void> {
  // Node throws its own error, before any work is done.
  if (!isPermitted(path, 'fs.write')) await (await open(path, constants.O_WRONLY)).close();
  const isVisible = isPermitted(path, 'fs.read');
  const old = isVisible
    ? await stat(path).catch((error: NodeJS.ErrnoException) =>
        error.code === 'ENOENT' ? undefined : Promise.reject(error),
      )
    : undefined;
  const destination = await destinationOf(path);
  // A socket cannot be opened again, and a file would then have a position of its own.
  if (destination.kind === 'descriptor' && (!isVisible || old?.isFile() || old?.isSocket()))
    return toDescriptor(destination.fd, content(), signal);
  // A device or a named pipe is written to, never replaced.
  if (old && !old.isFile()) return fill(await open(path, 'w'), content());
  if (destination.kind !== 'file') return fill(await open(path, 'a'), content());
  if (old) await access(path, constants.W_OK);
  const draft =
    isVisible && isPermitted(destination.path, 'fs.read', 'fs.write')
      ? TemporaryFile.at(join(dirname(destination.path), '.deckle-'), signal)
      : undefined;
  if (!draft && mayBeMapped) refuseInPlace(path, "Node's permissions forbid a new file beside it");
  if (!draft) {
    // The content waits in memory, so that an error on the way still leaves the old file.
    const bytes = await gathered(content());
    signal?.throwIfAborted();
    return overwrite(path, bytes.length, (start, end) => bytes.subarray(start, end));
  }
  try {
    await replace(destination.path, old, draft, content, signal, mayBeMapped);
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
