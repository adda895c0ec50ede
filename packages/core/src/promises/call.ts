/** One call on a background thread: copy the arguments, run it there, and rebuild the result here. */
import { fail, show } from '../errors.js';
import { native } from '../native.js';
import { isRecord, readOptions } from '../options.js';
import { paced, type Steps } from './pace.js';
import { Packer } from './pack.js';
import { type Parcel, unpack } from './parcel.js';
import type { Reply } from './protocol.js';
import { Thread } from './threads.js';

/** A call on less than this takes a few milliseconds, and never waits behind a larger one. */
const SMALL_BYTES = 1 << 18;

/** What every call that gives a promise takes. */
export interface SignalOption {
  /** Rejects the promise with the signal's `reason`, and stops the work. */
  signal?: AbortSignal;
}

/** Options without their signal, and the signal. Anything that is not options is left for the call to refuse. */
export function splitSignal(options: unknown): [unknown, AbortSignal | undefined] {
  if (!isRecord(options) || !('signal' in options)) return [options, undefined];
  const { signal, ...rest } = options as SignalOption;
  if (
    signal !== undefined &&
    !(typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function')
  ) {
    fail('TYPE', `signal must be an AbortSignal, but is ${show(signal)}`);
  }
  return [rest, signal];
}

function* packAll(packer: Packer, args: Record<string, unknown>): Steps<Parcel[]> {
  const parcels: Parcel[] = [];
  for (const [name, value] of Object.entries(args)) parcels.push(yield* packer.pack(value, name));
  return parcels;
}

/** The reply, unless the signal aborts first. The kernels then stop at their next task. */
function abortable(reply: Promise<Reply>, signal: AbortSignal, stop: number): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      native.stop(stop);
      reject(signal.reason);
    };
    signal.addEventListener('abort', abort, { once: true });
    reply.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Calls a function by name. `args` are in order, under the names that errors give them. */
export async function call<R>(name: string, args: Record<string, unknown>, signal?: AbortSignal): Promise<R> {
  const packer = new Packer(false);
  let reserved: Thread | undefined;
  // A large call waits for a thread before it copies more, so that a queue of them holds no copies.
  const reserve = (): Promise<void> | undefined =>
    packer.size > SMALL_BYTES && !reserved
      ? Thread.reserve(signal).then((thread) => {
          reserved = thread;
        })
      : undefined;
  let reply: Reply;
  try {
    const parcels = await paced(packAll(packer, args), signal, reserve);
    if (signal?.aborted) throw signal.reason;
    const thread = reserved ?? Thread.pick();
    const stop = native.createStop();
    const sent = thread.send({ name, args: parcels, buffers: [...packer.transfer], stop });
    reply = await (signal ? abortable(sent, signal, stop) : sent);
  } finally {
    reserved?.release();
  }
  if ('code' in reply) fail(reply.code, reply.message);
  return (await paced(unpack(reply.result), signal)) as R;
}

/** As `call`, for a function whose last argument is its options. */
export async function callWith<R>(name: string, args: Record<string, unknown>, given: unknown): Promise<R> {
  const [options, signal] = splitSignal(given);
  return call(name, { ...args, options }, signal);
}

/** As `call`, for a function that takes no options of its own. */
export async function callWithSignal<R>(
  name: string,
  args: Record<string, unknown>,
  options: SignalOption | undefined,
): Promise<R> {
  return call(name, args, splitSignal(readOptions(options, ['signal']))[1]);
}
