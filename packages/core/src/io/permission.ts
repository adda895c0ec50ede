import { resolve } from 'node:path';

/** Whether Node's permission model, if it is on, allows something to be done to a path. */
export function isPermitted(path: string, ...scopes: readonly ('fs.read' | 'fs.write')[]): boolean {
  return scopes.every((scope) => process.permission?.has(scope, resolve(path)) ?? true);
}
