export { type Query, query } from './query.js';
export type {
  ColumnsOf,
  GroupOptions,
  HeadOptions,
  JoinOptions,
  QueryWriteOptions,
  ResultOptions,
  RowOf,
  Source,
} from './types.js';
