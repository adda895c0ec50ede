import { arrowTables } from './arrow.js';
import { combine, literal, pythonFileTrials, pythonTrials } from './python.js';

/** DuckDB's own tables carry statistics, but it scans some columns faster as Arrow. Each has a connection. */
const STORAGES = ['native', 'arrow'];
const CONNECT = `import duckdb
def connect():
    connection = duckdb.connect()
    # The bar would be drawn on the stream that carries the replies.
    connection.sql('SET enable_progress_bar = false')
    return connection
native = connect()
arrow = connect()
for name, table in tables.items():
    native.from_arrow(table).to_table(name)
    arrow.register(name, table)`;

/**
 * DuckDB, on tables in memory. A relation is lazy, so the timed call materializes it in DuckDB's own format.
 * @param {object} program What is not described here is as in python.js.
 * @param {import('./arrow.js').Tables} [program.tables]
 * @param {string | Record<string, string>} [program.query] SQL, or some for each idiom.
 * @param {string | Record<string, string>} [program.run] Instead of a query, Python on the connection `native`.
 * @param {import('./python.js').Program['arrays']} [program.arrays]
 * @param {string} [program.setup]
 * @param {string} [program.arraysOut] By default, the columns of the resulting relation.
 * @param {import('./python.js').ToAnswer} answer
 */
export function duckdbTrials(
  { tables = {}, query, run, arrays, setup = '', arraysOut = 'flat_arrays(result.to_arrow_table())' },
  answer,
) {
  const arrow = arrowTables(tables);
  return pythonTrials(
    {
      arrays: { ...arrow.arrays, ...arrays },
      setup: [arrow.setup, CONNECT, setup].join('\n'),
      run: run ?? combine(query, STORAGES, (sql, storage) => `${storage}.sql(${literal(sql)}).materialize()`),
      arraysOut,
    },
    answer,
  );
}

/**
 * DuckDB as a whole process.
 * @param {import('../harness/file-job.js').Output} output Its extension names the format.
 * @param {string | Record<string, string>} query SQL whose result is written, or some for each idiom.
 */
export function duckdbFileTrials(output, query) {
  const target = sqlText(output.path) + (output.compression ? ` (COMPRESSION ${output.compression})` : '');
  const script = (sql) => `import duckdb\nduckdb.sql(${literal(`COPY (${sql}) TO ${target}`)})`;
  return pythonFileTrials(output, combine(query, [''], script));
}

/** Text as a literal of SQL. @param {string} text */
export function sqlText(text) {
  return `'${text.replaceAll("'", "''")}'`;
}
