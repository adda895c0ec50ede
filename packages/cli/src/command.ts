import type { Step } from '@deckle/core/for-commands';
import type { Command } from 'commander';
import { type Flags, withInputFlags, withOutputFlags, withRunFlags } from './flags.js';
import type { Input } from './input.js';
import type { Output } from './output.js';
import { Session } from './session.js';

interface Description {
  /** Its name and arguments, as commander takes them. */
  readonly usage: string;
  readonly summary: string;
  readonly details: string;
  /** What it keeps in memory. */
  readonly memory: string;
  readonly examples: readonly string[];
  /** Which of the shared flags it lacks. */
  readonly lacks?: 'input flags' | 'output file' | 'output format';
  flags?(command: Command): void;
}

/** A command that stands alone. `F` is its own flags. */
export interface Definition<F = object> extends Description {
  run(session: Session, files: string[], flags: F): Promise<void>;
}

/** One step as it was given. */
export interface Given<F = object> {
  readonly session: Session;
  /** The argument before its files, if it has one. */
  readonly operand: string;
  readonly flags: F & Flags;
  /** Whether it follows another step. */
  readonly isLater: boolean;
}

/** A command that is a step of a query, and so can be chained with `then`. */
export interface StepDefinition<F = object> extends Description {
  /** Its usage after another step, without its first file. */
  readonly laterUsage: string;
  /** Refuses mistakes that show before any file is opened. */
  check?(given: Given<F>, paths: readonly string[]): void;
  /** `others` are its files but the first. */
  step(given: Given<F>, others: Input[]): Step | Promise<Step>;
  /** What it does by itself to an array. Tells whether it did that, or the array is to be taken as a table. */
  onArray?(given: Given<F>, input: Input, output: Output): Promise<boolean>;
}

/** Adds a command with its flags and its help. */
export function describeCommand(
  program: Command,
  description: Description,
  usage = description.usage,
): Command {
  const { summary, details, memory, examples, lacks } = description;
  const command = program.command(usage).summary(summary).description(details);
  description.flags?.(command);
  if (lacks !== 'input flags') withInputFlags(command);
  if (lacks === 'output format') withRunFlags(command);
  else withOutputFlags(command, lacks !== 'output file');
  return command.addHelpText(
    'after',
    `\nMemory: ${memory}\n\nExamples:\n${examples.map((line) => `  ${line}`).join('\n')}`,
  );
}

export function register(program: Command, definition: Definition<never>): void {
  const command = describeCommand(program, definition);
  command.action(() => {
    const flags = command.opts<Flags>();
    if (definition.lacks === 'output file') flags.output = command.args[1];
    return Session.run(
      flags,
      (session) => definition.run(session, command.processedArgs.flat(), flags as never),
      definition.lacks !== 'output format',
    );
  });
}
