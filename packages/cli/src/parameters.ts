import { type Step, variableOf } from '@deckle/core/for-commands';
import type { Given } from './command.js';
import { DataError, UsageError } from './errors.js';
import type { Flags } from './flags.js';
import type { Session } from './session.js';

/** The variables given as `--var name=value`: each a number, an array from a file, or a file's only column. */
export async function readParameters(
  session: Session,
  entries: readonly string[] = [],
  flags?: Flags,
): Promise<Record<string, unknown>> {
  const parameters = new Map<string, unknown>();
  for (const entry of entries) {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(entry) ?? [];
    if (name === undefined) throw new UsageError(`--var must be NAME=FILE or NAME=NUMBER, but is '${entry}'`);
    if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value)) {
      parameters.set(name, Number(value));
      continue;
    }
    const { file } = await session.openPlain([value], flags);
    if (file.format === 'npz' && !file.names)
      throw new DataError(`${file.name}: --var takes an array or one column, but its arrays make no table`);
    if (file.names && file.names.length !== 1)
      throw new DataError(
        `${file.name}: --var takes an array or one column, but it has ${file.names.length} columns`,
      );
    parameters.set(
      name,
      file.names ? (await file.read({ types: 'number' }))[file.names[0]] : await file.read<unknown>(),
    );
  }
  return Object.fromEntries(parameters);
}

/** The same, as a step takes them. */
export async function readVariables({
  session,
  flags,
}: Given<{ var?: string[] }>): Promise<Step['variables']> {
  return Object.entries(await readParameters(session, flags.var, flags)).map(([name, value]) =>
    variableOf(name, value),
  );
}
