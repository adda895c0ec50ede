import { arrowTables } from './arrow.js';
import { combine, literal, pythonFileTrials, pythonTrials } from './python.js';

const ENGINES = ['in-memory', 'streaming'];
const IMPORT = 'import polars as pl\nfrom polars import col';

/**
 * Polars, on each of its engines. Each table is a `LazyFrame` over a frame in memory, under its own name.
 * @param {object} program What is not described here is as in python.js.
 * @param {import('./arrow.js').Tables} [program.tables]
 * @param {string | Record<string, string>} [program.query] A `LazyFrame` to collect, or one for each idiom.
 * @param {string | Record<string, string>} [program.run] Instead of a query, an expression that uses `engine`.
 * @param {import('./python.js').Program['arrays']} [program.arrays]
 * @param {string} [program.setup]
 * @param {string} [program.arraysOut] By default, the columns of the resulting frame.
 * @param {import('./python.js').ToAnswer} answer
 */
export function polarsTrials(
  { tables = {}, query, run, arrays, setup = '', arraysOut = 'flat_arrays(result.to_arrow())' },
  answer,
) {
  const arrow = arrowTables(tables);
  const frames = Object.keys(tables).map((name) => `${name} = pl.from_arrow(tables['${name}']).lazy()`);
  const call = (source) => (query ? `(${source}).collect(engine=engine)` : source);
  return pythonTrials(
    {
      arrays: { ...arrow.arrays, ...arrays },
      setup: [arrow.setup, IMPORT, ...frames, setup].join('\n'),
      run: combine(
        query ?? run,
        ENGINES,
        (source, engine) => `(lambda engine: ${call(source)})('${engine}')`,
      ),
      arraysOut,
    },
    answer,
  );
}

/**
 * Polars as a whole process, on each of its engines.
 * @param {import('../harness/file-job.js').Output} output Its extension names the format.
 * @param {string | Record<string, string>} query A `LazyFrame` to write, or one for each idiom.
 */
export function polarsFileTrials(output, query) {
  const sink = `sink_${output.path.split('.').at(-1)}`;
  const codec = output.compression ? `, compression='${output.compression}'` : '';
  const script = (source, engine) =>
    `${IMPORT}\n(${source}).${sink}(${literal(output.path)}, engine='${engine}'${codec})`;
  return pythonFileTrials(output, combine(query, ENGINES, script));
}
