// What a command line prints and writes, as plain data.
import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { read } from 'deckle/io';
import { outcome, wordsOf } from '../cli/run.js';
import { describe } from '../expect.js';
import { INPUTS } from './inputs.js';

/** Compressed and columnar files are compared by their content, since their bytes depend on a library. */
async function contentOf(path) {
  if (/\.(parquet|arrow|png)$/.test(path))
    return inspect(describe(await read(path)), { depth: null, breakLength: Infinity, compact: true });
  const bytes = readFileSync(path);
  return path.endsWith('.npy')
    ? bytes.toString('base64')
    : `${path.endsWith('.gz') ? gunzipSync(bytes) : bytes}`;
}

/** The wording of messages may change, so `speaks` only says whether there was one. */
async function outcomeOf(binary, line) {
  const [command, piped] = line.split(/ < (?=\S+$)/);
  const words = wordsOf(command);
  const cwd = mkdtempSync(join(tmpdir(), 'deckle-test-'));
  try {
    const given = Object.keys(INPUTS).filter((name) => words.some((word) => word.endsWith(name)));
    for (const name of given) writeFileSync(join(cwd, name), INPUTS[name]);
    const child = spawn(process.execPath, [binary, ...words], { cwd });
    child.stdin.end(INPUTS[piped]);
    const { status, out, err } = await outcome(child);
    const result = { status, speaks: err !== '', out };
    for (const name of readdirSync(cwd)) {
      if (!given.includes(name) || !readFileSync(join(cwd, name)).equals(Buffer.from(INPUTS[name])))
        result[name] = await contentOf(join(cwd, name));
    }
    return result;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** The outcome of each line, by the line. */
export async function outcomesOf(binary, lines) {
  const outcomes = Object.fromEntries(lines.map((line) => [line, undefined]));
  const waiting = lines.values();
  const work = async () => {
    for (const line of waiting) outcomes[line] = await outcomeOf(binary, line);
  };
  await Promise.all([work(), work()]);
  return outcomes;
}
