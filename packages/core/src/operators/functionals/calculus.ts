/** What the methods of `Functional` build. */
export { functionalComposition, functionalSum } from './combined.js';
export { conjugateByMoreau } from './conjugate.js';
export { transformed } from './transformed.js';
