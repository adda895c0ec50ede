/** One run of a query: what it has open, and the jobs that give its result. */
import { native } from '../native.js';
import { type Delivered, inTurns, receive } from './delivery.js';
import { checkSignals, chunks, type Hooks, type Party, result, results, unlessAborted } from './job.js';
import { Feed, type Table } from './tables.js';

export type Step = Omit<native.StepRequest, 'others'> & { readonly others?: readonly Recipe[] };

export type Opened = Pick<native.QueryRequest, 'files' | 'memory'>;

/** Where rows come from. It is opened anew for each run. */
export interface Source {
  open(run: Run): Promise<Opened> | Opened;
  /** Its rows, if they are in memory. */
  table?(isGuessed?: boolean): Table;
  /** The signal, and the listener for progress, that came with its options. */
  readonly signal?: AbortSignal;
  readonly onRead?: Hooks['onRead'];
}

export interface Recipe {
  readonly source: Source;
  readonly steps: readonly Step[];
}

export function sourceOfTable(table: (isGuessed?: boolean) => Table): Source {
  return { table, open: (run) => ({ memory: run.serve(new Feed(table())).request() }) };
}

export function sourcesOf({ source, steps }: Recipe): Source[] {
  const sources = [source];
  for (const { others } of steps) for (const other of others ?? []) sources.push(...sourcesOf(other));
  return sources;
}

/** `opened` are its sources, in the order of `sourcesOf`. */
export function requestOf({ steps }: Recipe, opened: Opened[]): native.QueryRequest {
  const own = opened.shift();
  const stepOf = (step: Step): native.StepRequest =>
    step.others
      ? { ...step, others: step.others.map((it) => requestOf(it, opened)) }
      : (step as native.StepRequest);
  return { files: own?.files, memory: own?.memory, steps: steps.map(stepOf) };
}

export class Run {
  readonly hooks: Hooks;
  readonly #served: Party[] = [];
  readonly #closers: (() => void)[] = [];
  #isClosed = false;

  /** `isCommand` says that names come from a command line. */
  constructor(
    private readonly recipe: Recipe,
    hooks: Hooks,
    private readonly isCommand = false,
    /** Where a stream is copied to if it must be read twice. */
    readonly tempDir?: string,
  ) {
    const sources = sourcesOf(recipe);
    const signals = [...new Set([...hooks.signals, ...sources.map(({ signal }) => signal)])];
    this.hooks = { ...hooks, signals, onRead: hooks.onRead ?? recipe.source.onRead };
  }

  /** Aborts when the run ends, for whatever is still being opened. */
  get signal(): AbortSignal {
    const controller = new AbortController();
    this.own({ close: () => controller.abort() });
    return controller.signal;
  }

  /** Lets the job ask something for its bytes or rows. */
  serve<T extends Party>(party: T): T {
    this.#served.push(party);
    return party;
  }

  /** Closes something when the run ends, or at once if it has. */
  own<T extends { close(): unknown }>(resource: T): T {
    if (this.#isClosed) resource.close();
    else this.#closers.push(() => resource.close());
    return resource;
  }

  close(): void {
    this.#isClosed = true;
    for (const close of this.#closers.splice(0)) close();
  }

  /** The first arguments of a job. */
  async #open(): Promise<[native.QueryRequest, native.Caller]> {
    const { signals, onRead, onWritten } = this.hooks;
    const opened = [];
    checkSignals(this.hooks);
    for (const source of sourcesOf(this.recipe))
      opened.push(await unlessAborted(Promise.resolve(source.open(this)), ...signals));
    const caller = { isCommand: this.isCommand, wantsProgress: (onRead ?? onWritten) !== undefined };
    return [requestOf(this.recipe, opened), caller];
  }

  /** The whole result. `isPositions` gives instead the numbers of the source's rows that remain. */
  async collect(isPositions = false): Promise<Delivered> {
    try {
      const args = await this.#open();
      const start = (): native.Job => native.Job.collect(...args, isPositions);
      const delivery = this.own(await result(start, this.#served, this.hooks, (job) => job.batch()));
      return await inTurns(receive(delivery), this.hooks);
    } finally {
      this.close();
    }
  }

  /** The result a batch at a time, each with what tells where it was read. Unless `isTyped`, cells stay text. */
  async *batches(isTyped = true): AsyncGenerator<[Delivered, native.Delivery], void, undefined> {
    try {
      const args = await this.#open();
      for await (const [job] of results(
        () => native.Job.batches(...args, isTyped),
        this.#served,
        this.hooks,
      )) {
        const delivery = job.batch();
        try {
          yield [await inTurns(receive(delivery), this.hooks), delivery];
        } finally {
          delivery.close();
        }
      }
    } finally {
      this.close();
    }
  }

  /** The rows of some files, and the types of their columns. Unless `isStrict`, one that cannot be read has none. */
  async scan(isStrict: boolean): Promise<native.ScanSummary> {
    try {
      const args = await this.#open();
      return await result(
        () => native.Job.scan(...args, isStrict),
        this.#served,
        this.hooks,
        (job) => job.scanned(),
      );
    } finally {
      this.close();
    }
  }

  /** The bytes of the result as a file, unless the output has a path that they go to. */
  async *write(options: native.WriteRequest, output: native.OutputRequest): AsyncGenerator<Uint8Array> {
    try {
      const args = await this.#open();
      yield* chunks(() => native.Job.write(...args, options, output), this.#served, this.hooks);
    } finally {
      this.close();
    }
  }
}
