// Runs one statement in DuckDB, for workloads that time a whole process.
import { requirePeer } from './install.js';

const instance = await requirePeer('@duckdb/node-api').DuckDBInstance.create(':memory:');
await (await instance.connect()).run(process.argv[2]);
