export { type ScalarOf, scalar } from './scalar.js';
