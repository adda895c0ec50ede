/** What the user is told when something is wrong. */
import { isUsageError, spelledWithFlags } from '@deckle/core/for-commands';
import { escapeControls } from './display/escape.js';

/** A mistake in the command line. */
export class UsageError extends Error {}

/** Data that the command cannot work on. */
export class DataError extends Error {}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file would pass the size limit',
};

/** A message as a terminal may show it, with flags in place of the library's options. */
export function reworded(message: string): string {
  return spelledWithFlags(message).split('\n').map(escapeControls).join('\n');
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null)?.code;
}

/** Runs something that checks only the command line, so that any error is one of usage. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** An error's message, and the exit status for it. */
export function describe(error: unknown): [message: string, status: number] {
  const { message = String(error), code = '', path } = (error ?? {}) as NodeJS.ErrnoException;
  const cause = SYSTEM_CAUSES[code];
  const text = cause ? `${path === undefined ? '' : `${path}: `}${cause} (${code})` : message;
  return [reworded(text), error instanceof UsageError || isUsageError(error) ? 2 : 1];
}
