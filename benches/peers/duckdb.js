import { quickest } from '../harness/timing.js';
import { requirePeer } from './install.js';

const CHUNK_ROWS = 2048;
const SQL_TYPES = { Int32Array: 'INTEGER', BigInt64Array: 'BIGINT', Float64Array: 'DOUBLE' };

/**
 * A query on in-memory tables. Its result stays in DuckDB's own chunks until it is checked.
 * @param {Record<string, Record<string, import('../data/keys.js').Fields>>} tables
 * @param {string[]} queries Ways to ask for one result; the quickest is timed.
 * @param {(columns: unknown[][]) => import('../harness/answers.js').Answer} answer
 * @returns {Promise<import('../harness/workload.js').Trial>}
 */
export async function duckdbTrial(tables, queries, answer) {
  const duckdb = requirePeer('@duckdb/node-api');
  const instance = await duckdb.DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  for (const [name, columns] of Object.entries(tables)) await load(duckdb, connection, name, columns);
  return {
    run: await quickest(queries.map((sql) => () => connection.run(sql))),
    answer: async (result) => answer(await result.getColumns()),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

async function load(duckdb, connection, name, columns) {
  const arrays = Object.values(columns);
  const types = arrays.map((array) => SQL_TYPES[array.constructor.name]);
  const fields = Object.keys(columns).map((column, i) => `${column} ${types[i]} NOT NULL`);
  await connection.run(`CREATE TABLE ${name} (${fields})`);
  const appender = await connection.createAppender(name);
  for (let start = 0; start < arrays[0].length; start += CHUNK_ROWS) {
    const chunk = duckdb.DuckDBDataChunk.create(types.map((type) => duckdb[type]));
    chunk.setColumns(arrays.map((array) => array.subarray(start, start + CHUNK_ROWS)));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
}
