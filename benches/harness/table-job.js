// A job from tables in memory to a table, for deckle, Polars and DuckDB. Results are compared by their digests.
import { join } from 'node:path';
import { write } from 'deckle/io';
import { DRAWN_SHAPES, Draws } from '../data/variation.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { literal } from '../peers/python.js';
import { digest } from './digest.js';
import { temporaryFolder } from './folder.js';
import { scaled } from './workload.js';

const STORE = `def store(table, path):
    with pa.ipc.new_file(path, table.schema) as writer:
        writer.write_table(table)
    return []`;

/**
 * @param {object} job What is not described here is as in a `Workload`.
 * @param {(draws: Draws, length: number) => Record<string, object>} job.tables Columns, by the name of their table.
 * @param {(tables: any) => object} job.deckle Gives the columns of the result.
 * @param {string | Record<string, string>} job.polars
 * @param {string | Record<string, string>} job.duckdb
 * @param {import('./digest.js').Rule} [job.rule]
 * @returns {import('./workload.js').Workload}
 */
export function tableJob({ tables, deckle, polars, duckdb, rule = {}, ...rest }) {
  const answerOf = ({ path, tolerance }) => ({
    ...digest(path, rule),
    tolerance,
    isNormwise: rule.isNormwise,
  });
  const peer = (trials, query, table) => (input) =>
    trials(
      { tables: input.files, query, setup: STORE, arraysOut: `store(${table}, ${literal(input.path)})` },
      () => answerOf(input),
    );
  return {
    ...rest,
    shapes: DRAWN_SHAPES,
    holdsState: true,
    input(scale, shape) {
      const [draws, folder] = [new Draws(shape), temporaryFolder()];
      const made = tables(draws, scaled(1e7, scale));
      const files = Object.fromEntries(
        Object.keys(made).map((name) => [name, join(folder, `${name}.arrow`)]),
      );
      // Polars sums float32 in float32.
      const tolerance = draws.variation.Floats === Float32Array ? 1e-2 : undefined;
      return { tables: made, files, path: join(folder, 'result.arrow'), tolerance };
    },
    deckle: (input) => ({
      run: () => deckle(input.tables),
      async answer(result) {
        for (const [name, path] of Object.entries(input.files)) await write(path, input.tables[name]);
        await write(input.path, result);
        return answerOf(input);
      },
    }),
    peers: {
      Polars: peer(polarsTrials, polars, 'result.to_arrow(compat_level=pl.CompatLevel.oldest())'),
      DuckDB: peer(duckdbTrials, duckdb, 'result.to_arrow_table()'),
    },
  };
}
