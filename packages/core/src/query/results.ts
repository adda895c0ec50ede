/** Runs a query for a result that is written. */
import { asLayout } from '../engine/delivery.js';
import type { Run } from '../engine/run.js';
import { encodeArrays } from '../io/array-writer.js';
import type { Target } from '../io/target.js';
import type { Layout } from '../layouts/layout.js';

export function writeResult(run: Run, target: Target): Promise<void> {
  const { arrayFormat } = target;
  if (!arrayFormat) {
    const request = target.request();
    return target.put((output) => run.write(request, output));
  }
  const counted = { rows: 0 };
  async function* whole(): AsyncGenerator<Layout> {
    const table = asLayout(await run.collect());
    counted.rows = table.length;
    yield table;
  }
  return target.putBytes(encodeArrays(whole(), arrayFormat, false), counted, run.hooks);
}
