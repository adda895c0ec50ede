/** Chunks of bytes on their way in or out. */
import { setImmediate } from 'node:timers/promises';
import { allocate, bufferOver, grown } from '../memory.js';

/** The addon works synchronously, and takes a few milliseconds over this many bytes. */
const STEP = 1 << 20;

/** A chunk in parts, with a turn for the event loop after each. */
export async function* inSteps(chunk: Uint8Array, step = STEP): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < chunk.length; at += step) {
    yield chunk.subarray(at, at + step);
    await setImmediate();
  }
}

/** All the chunks end to end, in a buffer of their own. `expected` is a guess at their length. */
export async function gathered(chunks: AsyncIterable<Uint8Array>, expected = 0): Promise<Buffer> {
  let bytes = allocate('uint8', expected);
  let length = 0;
  for await (const chunk of chunks) {
    bytes = grown(bytes, length + chunk.length);
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bufferOver(bytes.subarray(0, length));
}
