/** The bytes of a stream or an array, as a job asks for them. */
import { fstatSync, ReadStream, type Stats, statSync } from 'node:fs';
import { fail, show } from '../errors.js';
import { inSteps } from './streams.js';

/** The most bytes that are handed over at a time. */
const STEP = 4 << 20;

function refuseShrunken(size: number, left: number): never {
  return fail('PARSE', `the file shrank from ${size} to ${left} bytes while it was being read`);
}

/** A check that a path or a descriptor still has the bytes that it has now, if it is a regular file. */
function sizeCheck(file: string | Buffer | number): () => void {
  const status = (): Stats | undefined => {
    try {
      return typeof file === 'number' ? fstatSync(file) : statSync(file);
    } catch {
      // A file that has been removed or closed says nothing about the bytes that it gave.
      return undefined;
    }
  };
  const first = status();
  return () => {
    const now = status();
    if (first?.isFile() && now?.ino === first.ino && now.size < first.size)
      refuseShrunken(first.size, now.size);
  };
}

export interface ByteStream {
  /** Undefined at the end. */
  next(): Promise<Uint8Array | undefined>;
  close(): void;
}

export function streamOfArray(bytes: Uint8Array): ByteStream {
  const [size, parts] = [bytes.length, inSteps(bytes, STEP)];
  return {
    async next() {
      const { value } = await parts.next();
      // The buffer may have been transferred or resized.
      return bytes.length < size ? refuseShrunken(size, bytes.length) : value;
    },
    close() {},
  };
}

/** `iterator` is the stream's own, if its first chunks were looked at. */
export function streamOf(
  stream: AsyncIterable<unknown>,
  iterator: AsyncIterator<unknown> = stream[Symbol.asyncIterator](),
): ByteStream {
  // Standard input is such a stream when it comes from a file, and has only a descriptor.
  const checkSize =
    stream instanceof ReadStream ? sizeCheck(stream.path ?? Reflect.get(stream, 'fd')) : undefined;
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async next() {
      while (rest.length === 0) {
        const { done, value } = await iterator.next();
        if (done) return void checkSize?.();
        if (typeof value === 'string') rest = Buffer.from(value);
        else if (ArrayBuffer.isView(value))
          rest = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
        else fail('TYPE', `a stream must give bytes or strings, but gave ${show(value)}`);
      }
      const part = rest.subarray(0, STEP);
      rest = rest.subarray(STEP);
      return part;
    },
    close() {
      (stream as { destroy?: () => void }).destroy?.();
      iterator.return?.().catch(() => {});
    },
  };
}
