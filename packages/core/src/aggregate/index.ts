export { Aggregator, type AggregatorOptions, type FinishOptions } from './aggregator.js';
