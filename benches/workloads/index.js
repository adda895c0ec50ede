import { csv } from './csv.js';
import { fused } from './fused.js';
import { groupFew, groupMany, strings } from './group.js';
import { images } from './images.js';
import { interpolate } from './interpolate.js';
import { locate } from './locate.js';
import { nested } from './nested.js';
import { raggedAdd } from './ragged-add.js';
import { raggedSum } from './ragged-sum.js';
import { rows } from './rows.js';
import { sample } from './sample.js';
import { search } from './search.js';
import { text } from './text.js';
import { tv } from './tv.js';
import { unique } from './unique.js';

const ALL = [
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
];

/** Every workload by its name, in the order of the report. */
export const workloads = new Map(ALL.map((workload) => [workload.name, workload]));
