import { fstatSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';

/** Writes all of some text to standard output, or rejects with the cause. */
export async function print(text: string): Promise<void> {
  const status = fstatSync(1);
  // Node's stream for a file or a device takes a short write for a whole one.
  if (!status.isFIFO() && !status.isSocket() && !isatty(1)) return writeFileSync(1, text);
  await new Promise<void>((done, reject) =>
    process.stdout.write(text, (error) => (error ? reject(error) : done())),
  );
}
