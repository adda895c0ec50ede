import type { Command } from 'commander';
import { type Flags, withInputFlags, withOutputFlags } from './flags.js';
import { Session } from './session.js';

/** One command of the program. `F` is its own flags. */
export interface Definition<F = object> {
  /** Its name and arguments, as commander takes them. */
  readonly usage: string;
  readonly summary: string;
  readonly details: string;
  /** What it keeps in memory. */
  readonly memory: string;
  readonly examples: readonly string[];
  /** Which of the shared flags it lacks. */
  readonly lacks?: 'input flags' | 'output file';
  flags?(command: Command): void;
  run(session: Session, files: string[], flags: F): Promise<void>;
}

export function register(program: Command, definition: Definition<never>): void {
  const { usage, summary, details, memory, examples, lacks } = definition;
  const command = program.command(usage).summary(summary).description(details);
  definition.flags?.(command);
  if (lacks !== 'input flags') withInputFlags(command);
  withOutputFlags(command, lacks !== 'output file');
  command.addHelpText(
    'after',
    `\nMemory: ${memory}\n\nExamples:\n${examples.map((line) => `  ${line}`).join('\n')}`,
  );
  command.action(() => {
    const flags = command.opts<Flags>();
    if (lacks === 'output file') flags.output = command.args[1];
    return Session.run(flags, (session) =>
      definition.run(session, command.processedArgs.flat(), flags as never),
    );
  });
}
