export type { Progress } from '../engine/job.js';
export type { ColumnType } from './column-types.js';
export { DataFile, type Summary } from './data-file.js';
export { type Format, formatOf } from './formats.js';
export type { OpenOptions, ReadOptions, Selection, WriteOptions } from './options.js';
export { type Columns, read, readBatches } from './read.js';
export { write } from './write.js';
