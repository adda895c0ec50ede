/** Tells what a query starts from. */

import { type Run, type Source, sourceOfTable } from '../engine/run.js';
import { feedOf, recordsOf, type Table, tableOf } from '../engine/tables.js';
import { fail, show } from '../errors.js';
import { checkOptions, isAsyncIterable, OPEN, pathOf, type ReadOptions, SELECTION } from '../io/options.js';
import { closeAll, openAll, openedOf } from '../io/sources.js';
import { isRecord } from '../options.js';

export interface QuerySource extends Source {
  /** The caller's own objects, if it is records. */
  readonly records?: ArrayLike<unknown>;
}

function refuseOptions(options: ReadOptions): void {
  const [name] =
    Object.entries(options).find(([own, value]) => own !== 'signal' && value !== undefined) ?? [];
  if (name !== undefined) fail('TYPE', `the option \`${name}\` is for files, but the source is in memory`);
}

/** An iterator that gives its first result again. */
function rewound(first: IteratorResult<unknown>, iterator: AsyncIterator<unknown>): AsyncIterator<unknown> {
  const waiting = [first];
  return {
    next: async () => waiting.pop() ?? iterator.next(),
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
}

function tablesOf(batches: AsyncIterator<unknown>): AsyncIterator<Table> {
  return {
    next: async () => {
      const next = await batches.next();
      return next.done ? next : { value: tableOf(next.value, 'a batch') };
    },
  };
}

const OPTIONS = [...OPEN, ...SELECTION];

function isPath(value: unknown): boolean {
  return pathOf(value) !== undefined;
}

export function sourceOf(given: unknown, options: ReadOptions | undefined): QuerySource {
  const checked = checkOptions(options, OPTIONS);
  const isStored = isPath(given) || given instanceof Uint8Array || (Array.isArray(given) && isPath(given[0]));
  if (isStored || isAsyncIterable(given)) return sourceOutside(given, checked);
  const records = recordsOf(given, 'source');
  if (!records && !isRecord(given))
    fail('TYPE', `source must be columns, records, files or batches, but is ${show(given)}`);
  refuseOptions(checked);
  const { table, open } = sourceOfTable((isGuessed) => tableOf(records ?? given, 'source', isGuessed));
  return { table, open, signal: checked.signal, records };
}

/** Files, bytes or batches. */
function sourceOutside(given: unknown, checked: ReadOptions): QuerySource {
  const { columns, types, ...opening } = checked;
  const { signal, onProgress } = opening;
  const hooks = {
    signal,
    onRead: onProgress && ((progress: Parameters<typeof onProgress>[0]) => onProgress(progress)),
  };
  const openFiles = async (
    files: readonly unknown[],
    run: Run,
    iterator?: AsyncIterator<unknown>,
  ): ReturnType<typeof openedOf> => {
    const own = { ...opening, iterator, signal: run.signal, tempDir: run.tempDir };
    const members = await openAll(files, () => own);
    run.own({ close: () => closeAll(members) });
    return openedOf(members, { columns, types }, run);
  };

  if (Array.isArray(given) && isPath(given[0])) {
    const odd = given.findIndex((item) => !isPath(item));
    if (odd >= 0) fail('TYPE', `source[${odd}] must be a path, as source[0] is, but is ${show(given[odd])}`);
    const paths = [...given];
    return { ...hooks, open: (run) => openFiles(paths, run) };
  }
  if (!isAsyncIterable(given) || given instanceof Uint8Array)
    return { ...hooks, open: (run) => openFiles([given], run) };
  let isSpent = false;
  const open = async (run: Run): ReturnType<typeof openedOf> => {
    if (isSpent) fail('TYPE', 'the source is a stream or a generator, which an earlier result has used up');
    const own = given[Symbol.asyncIterator]();
    isSpent = (own as unknown) === given || 'readable' in given || 'locked' in given;
    run.own({ close: () => own.return?.().catch(() => {}) });
    const first = await own.next();
    const isBytes = first.done
      ? 'readable' in given || opening.format
      : typeof first.value === 'string' || ArrayBuffer.isView(first.value);
    if (isBytes) return openFiles([given], run, rewound(first, own));
    refuseOptions(checked);
    return { memory: run.serve(await feedOf(tablesOf(rewound(first, own)))).request() };
  };
  return { ...hooks, open };
}
