import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { folder } from '../io/scratch.js';

export const BINARY = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

/** What a child process printed, and how it ended. */
export function outcome(child) {
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  return new Promise((resolve) =>
    child.on('close', (status, signal) =>
      resolve({ status, signal, out: Buffer.concat(out).toString(), err: Buffer.concat(err).toString() }),
    ),
  );
}

/** A command line is split at spaces, except inside single quotes. */
export const wordsOf = (line) => (line.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^'|'$/g, ''));

/** The real command, in a new folder of files. */
export function shell(t, files) {
  const at = folder(t, files);
  const start = (line) =>
    spawn(process.execPath, [BINARY, ...wordsOf(line)], { cwd: at(), env: { ...process.env, TMPDIR: at() } });
  const run = (line, input) => {
    const child = start(line);
    child.stdin.end(input);
    return outcome(child);
  };
  return {
    at,
    start,
    run,
    /** Asserts success, and these lines on standard output. */
    async gives(line, lines, input) {
      const { status, out, err } = await run(line, input);
      t.deepEqual(
        { status, out },
        { status: 0, out: lines.map((it) => `${it}\n`).join('') },
        `${line}\n${err}`,
      );
    },
    /** Asserts an exit status, and a message with no stack trace. */
    async fails(line, status, pattern, input) {
      const result = await run(line, input);
      t.is(result.status, status, `${line}\n${result.err}`);
      t.regex(result.err, pattern, line);
      t.notRegex(result.err, /^\s+at /m);
    },
  };
}
