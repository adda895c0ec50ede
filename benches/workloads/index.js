import { arrays } from './arrays.js';
import { csv } from './csv.js';
import { fused } from './fused.js';
import { groupFew, groupMany, strings } from './group.js';
import { images } from './images.js';
import { interpolate } from './interpolate.js';
import { locate } from './locate.js';
import { nested } from './nested.js';
import { raggedAdd } from './ragged-add.js';
import { raggedSum } from './ragged-sum.js';
import { records } from './records.js';
import { rows } from './rows.js';
import { sample } from './sample.js';
import { search } from './search.js';
import { tables } from './tables.js';
import { text } from './text.js';
import { tv } from './tv.js';
import { unique } from './unique.js';
import { asof, rolling, rollingLong } from './windows.js';

const WORKLOADS = [
  rows,
  images,
  locate,
  unique,
  groupFew,
  groupMany,
  strings,
  search,
  raggedAdd,
  raggedSum,
  nested,
  fused,
  text,
  csv,
  interpolate,
  sample,
  tv,
  rolling,
  rollingLong,
  asof,
];

/** Each suite's jobs, and the geometric mean that their ratios must reach. A job's own target is its floor. */
export const suites = new Map([
  ['workloads', { jobs: WORKLOADS }],
  ['tables', { jobs: tables, mean: 2 }],
  ['arrays', { jobs: arrays, mean: 2 }],
  ['records', { jobs: records, mean: 1.5 }],
]);

/** Every workload by its name, in the order of the report. */
export const workloads = new Map(
  [...suites].flatMap(([suite, { jobs }]) => jobs.map((workload) => [workload.name, { ...workload, suite }])),
);
