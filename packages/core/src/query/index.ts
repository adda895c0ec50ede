export { type Query, query } from './query.js';
export type {
  AsOfOptions,
  ColumnsOf,
  DiffOptions,
  GroupOptions,
  HeadOptions,
  JoinOptions,
  PivotOptions,
  QueryWriteOptions,
  ResultOptions,
  RowOf,
  Source,
  WindowOptions,
} from './types.js';
