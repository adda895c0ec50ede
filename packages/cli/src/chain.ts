/** Steps that `then` joins into one query. */
import { existsSync } from 'node:fs';
import type { Step } from '@deckle/core/for-commands';
import type { Command } from 'commander';
import type { Given, StepDefinition } from './command.js';
import { UsageError } from './errors.js';
import type { Flags } from './flags.js';
import type { Input } from './input.js';
import { Session } from './session.js';

/** A step whose words have been parsed. */
export interface Link {
  readonly definition: StepDefinition<never>;
  readonly command: Command;
}

/** The arguments that are no files. */
const OPERANDS: readonly string[] = ['expression', 'columns', 'count'];

const OUTPUT_FLAGS = ['output', 'to', 'outDelimiter', 'outDecimal', 'compression', 'spreadsheet'] as const;

/**
 * How many of some words belong to the step that the first names. `then` ends it only where that is no flag's value,
 * the step has its required arguments, and a step's name follows.
 */
export function lengthOfStep(
  words: readonly string[],
  command: Command,
  isStep: (word: string) => boolean,
): number {
  let lacking = command.registeredArguments.length;
  for (let at = 1; at < words.length && words[at] !== '--'; at++) {
    const word = words[at];
    if (word === 'then' && lacking <= 0 && isStep(words[at + 1])) return at;
    if (word === 'then' && lacking <= 0 && !existsSync(word))
      throw new UsageError(
        `'then' must be followed by a step, from filter to diff, but is by '${words[at + 1] ?? ''}'`,
      );
    const option = command.options.find(({ long, short }) => word === long || word === short);
    if (option?.required) at++;
    else if (!/^-./.test(word)) lacking--;
  }
  return words.length;
}

/** The flags of the whole run. Those for output go last, and `--no-header` is the first step's. */
function flagsOf(links: readonly Link[]): Flags {
  const all = links.map(({ command }) => command.opts<Flags>());
  for (const { command } of links.slice(0, -1)) {
    const name = OUTPUT_FLAGS.find((it) => command.getOptionValue(it) !== undefined);
    const flag = command.options.find((option) => option.attributeName() === name)?.long;
    if (flag) throw new UsageError(`${flag} is for the output, so it goes after the last step`);
  }
  const [quiet, threads] = [all.some((it) => it.quiet), all.findLast((it) => it.threads)?.threads];
  return { ...all.at(-1), header: all[0].header, quiet, threads };
}

export function runChain(links: readonly Link[]): Promise<void> {
  return Session.run(flagsOf(links), async (session) => {
    const parts = links.map(({ definition, command }, at) => {
      const hasOperand = OPERANDS.includes(command.registeredArguments[0]?.name());
      const [operand = '', ...files] = hasOperand
        ? command.processedArgs
        : [undefined, ...command.processedArgs];
      const given = { session, operand, flags: command.opts(), isLater: at > 0 } as Given<never>;
      definition.check?.(given, files.flat());
      return { definition, given, sources: files.map((paths): string[] => [paths].flat()) };
    });
    const steps: Step[] = [];
    let first: Input | undefined;
    for (const { definition, given, sources } of parts) {
      const inputs = await session.open(sources, given.flags);
      first ??= inputs.shift() as Input;
      if (
        parts.length === 1 &&
        !first.isTable &&
        (await definition.onArray?.(given, first, session.output(first)))
      )
        return;
      steps.push(await definition.step(given, inputs));
    }
    await session.output(first).table((first as Input).recipe(steps));
  });
}
