/** A background thread. It runs the synchronous API, so both read their arguments in the same way. */
import { MessageChannel, type MessagePort, parentPort } from 'node:worker_threads';
import { type ErrorCode, fail } from '../errors.js';
import { GroupBy } from '../groups/group-by.js';
import * as deckle from '../index.js';
import { buildInto } from '../keys/index-model.js';
import { native } from '../native.js';
import { type GroupState, restoreGroups, storeGroups } from './group-state.js';
import { atOnce } from './pace.js';
import { Packer } from './pack.js';
import { Bare, unpack } from './parcel.js';
import type { Reply, Request } from './protocol.js';

type Methods = Record<string, (...args: unknown[]) => unknown>;

const port = parentPort as MessagePort;

/** Lends an index of the calling thread's to some work. */
function withTable<R>(id: number, work: (table: native.KeyTable) => R): R {
  const table = native.KeyTable.borrow(id);
  try {
    return work(table);
  } finally {
    table.dispose();
  }
}

const operations = {
  groupBy: (keys: object, options?: object) => storeGroups(deckle.groupBy(keys, options)),
  askGroups: (state: GroupState, method: string, ...args: unknown[]) =>
    (restoreGroups(state) as unknown as Methods)[method](...args),
  sortByGroup(state: GroupState, values: unknown) {
    const { offsets, layout, form } = GroupBy.sortByGroup(restoreGroups(state), values);
    return { offsets, items: new Bare(layout), form };
  },
  buildIndex: (id: number, keys: object, options?: object) =>
    withTable(id, (table) => buildInto(table, keys, options)),
  askIndex: (id: number, method: string, ...args: unknown[]) =>
    withTable(id, (table) => (deckle.KeyIndex.over(table) as unknown as Methods)[method](...args)),
};
const functions = { ...deckle, ...operations } as unknown as Methods;

/** Transferring to a closed port frees a buffer now. An idle thread would never collect it. */
const { port1: drain } = new MessageChannel();
drain.close();

function answer({ id, name, args, stop }: Request): void {
  try {
    if (!native.watch(stop)) fail('INTERNAL', 'the call was aborted');
    const packer = new Packer(true);
    const value = functions[name](...args.map((arg) => atOnce(unpack(arg))));
    const reply: Reply = { id, result: atOnce(packer.pack(value, 'the result')) };
    port.postMessage(reply, [...packer.transfer]);
  } catch (error) {
    const { code, message } = error as { code?: unknown; message: string };
    const own = typeof code === 'string' && /^ERR_DECKLE_(.+)$/.exec(code)?.[1];
    port.postMessage({ id, code: (own || 'INTERNAL') as ErrorCode, message } satisfies Reply);
  } finally {
    native.watch(undefined);
  }
}

port.on('message', (request: Request) => {
  answer(request);
  const large = request.buffers.filter((buffer) => buffer.byteLength >= 1 << 16);
  if (large.length > 0) drain.postMessage(null, large);
});
