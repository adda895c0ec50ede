// The files suite: ten jobs from file to file. data/tables.py describes their inputs.
import { sqlText } from '../peers/duckdb.js';
import { literal } from '../peers/python.js';

/**
 * @typedef {object} FileJob
 * @property {string[]} inputs The names of its files. Each function below is given their paths.
 * @property {string[]} shapes
 * @property {'csv' | 'parquet'} [writes] CSV by default.
 * @property {boolean} [holdsState] It must keep data as large as its input, so no memory limit applies.
 * @property {import('../harness/digest.js').Rule} rule
 * @property {(...paths: string[]) => string[]} deckle The command's arguments, without the output.
 * @property {(...paths: string[]) => string} polars A `LazyFrame`.
 * @property {(...paths: string[]) => string} duckdb A query.
 */

const SHAPES = ['quoted', 'nulls', 'zstd'];
const IN_INPUT_ORDER = { orderedBy: ['id3', 'id6', 'v3'] };

const scanCsv = (path) => `pl.scan_csv(${literal(path)})`;
const scanParquet = (path) => `pl.scan_parquet(${literal(path)})`;
const aggregates = (...texts) => texts.flatMap((text) => ['--agg', text]);

/** @type {Record<string, Omit<FileJob, 'shapes'>>} */
const JOBS = {
  stations: {
    inputs: ['stations.csv'],
    rule: { close: ['low', 'mean', 'high'] },
    deckle: (path) => [
      ...['group', path, '--by', 'station'],
      ...aggregates('low=min(temperature)', 'mean=mean(temperature)', 'high=max(temperature)'),
    ],
    polars: (path) =>
      `pl.scan_csv(${literal(path)}, separator=';').group_by('station')
        .agg(low=pl.min('temperature'), mean=pl.mean('temperature'), high=pl.max('temperature'))`,
    duckdb: (path) =>
      `SELECT station, min(temperature) AS low, avg(temperature) AS mean, max(temperature) AS high
        FROM read_csv(${sqlText(path)}, delim = ';') GROUP BY station`,
  },
  'group-csv': {
    inputs: ['groups.csv'],
    rule: { close: ['v1', 'v3'] },
    deckle: (path) => ['group', path, '--by', 'id3', ...aggregates('v1=sum(v1)', 'v3=mean(v3)')],
    polars: (path) => `${scanCsv(path)}.group_by('id3').agg(pl.sum('v1'), pl.mean('v3'))`,
    duckdb: (path) => `SELECT id3, sum(v1) AS v1, avg(v3) AS v3 FROM ${sqlText(path)} GROUP BY id3`,
  },
  'group-parquet': {
    inputs: ['groups.parquet'],
    rule: { close: ['v1'] },
    deckle: (path) => ['group', path, '--by', 'id1,id2', ...aggregates('v1=sum(v1)')],
    polars: (path) => `${scanParquet(path)}.group_by('id1', 'id2').agg(pl.sum('v1'))`,
    duckdb: (path) => `SELECT id1, id2, sum(v1) AS v1 FROM ${sqlText(path)} GROUP BY id1, id2`,
  },
  'group-ndjson': {
    inputs: ['events.ndjson'],
    rule: { close: ['v1'] },
    deckle: (path) => ['group', path, '--by', 'id1', ...aggregates('v1=sum(v1)')],
    polars: (path) => `pl.scan_ndjson(${literal(path)}).group_by('id1').agg(pl.sum('v1'))`,
    duckdb: (path) => `SELECT id1, sum(v1) AS v1 FROM ${sqlText(path)} GROUP BY id1`,
  },
  unique: {
    inputs: ['groups.csv'],
    holdsState: true,
    rule: IN_INPUT_ORDER,
    deckle: (path) => ['unique', path, '--on', 'id3,id4', '--order', 'first'],
    polars: (path) => `${scanCsv(path)}.unique(['id3', 'id4'], keep='first', maintain_order=True)`,
    duckdb: (path) =>
      `SELECT DISTINCT ON (id3, id4) * EXCLUDE (n)
        FROM (SELECT *, row_number() OVER () AS n FROM ${sqlText(path)}) ORDER BY n`,
  },
  join: {
    inputs: ['facts.csv', 'lookup.csv'],
    rule: {},
    deckle: (left, right) => ['join', left, right, '--on', 'id6'],
    polars: (left, right) => `${scanCsv(left)}.join(${scanCsv(right)}, on='id6')`,
    duckdb: (left, right) => `SELECT * FROM ${sqlText(left)} JOIN ${sqlText(right)} USING (id6)`,
  },
  sort: {
    inputs: ['groups.csv'],
    holdsState: true,
    rule: { orderedBy: ['id3', 'v3'] },
    deckle: (path) => ['sort', path, '--by', 'id3,v3'],
    polars: (path) => `${scanCsv(path)}.sort('id3', 'v3', nulls_last=True)`,
    duckdb: (path) => `SELECT * FROM ${sqlText(path)} ORDER BY id3, v3`,
  },
  apply: {
    inputs: ['groups.csv'],
    rule: IN_INPUT_ORDER,
    deckle: (path) => ['apply', 'product=v1*v3', path],
    polars: (path) => `${scanCsv(path)}.with_columns(product=col('v1') * col('v3'))`,
    duckdb: (path) => `SELECT *, v1 * v3 AS product FROM ${sqlText(path)}`,
  },
  'to-parquet': {
    inputs: ['groups.csv'],
    writes: 'parquet',
    rule: IN_INPUT_ORDER,
    deckle: (path) => ['convert', path],
    polars: scanCsv,
    duckdb: (path) => `SELECT * FROM ${sqlText(path)}`,
  },
  'to-csv': {
    inputs: ['groups.parquet'],
    rule: IN_INPUT_ORDER,
    deckle: (path) => ['convert', path],
    polars: scanParquet,
    duckdb: (path) => `SELECT * FROM ${sqlText(path)}`,
  },
};

/** @type {Map<string, FileJob>} */
export const fileJobs = new Map(
  Object.entries(JOBS).map(([name, job]) => [name, { ...job, shapes: SHAPES }]),
);
