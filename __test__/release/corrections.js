// The recorded outcomes that were wrong. Each has the name of its line in docs/upgrading.md, and what changes.
import { INPUTS } from './inputs.js';

/** sales.csv with a last column `r`. */
function salesWith(results) {
  const cells = ['r', ...results];
  return INPUTS['sales.csv'].replace(/\n/g, () => `,${cells.shift()}\n`);
}

export const CORRECTIONS = {
  'convert text.npy - --to csv': { listedAs: 'A row of nulls', out: 'value\na\nné😀\n""\r\n' },
  "apply 'r=1 < price < 9.5' sales.csv": {
    listedAs: 'Chained comparisons',
    out: salesWith([true, false, true, true, false]),
  },
  'apply \'r=price > 2 && city != "Oslo"\' sales.csv': {
    listedAs: 'Logic beside null',
    out: salesWith([false, true, false, false, false]),
  },
  "apply 'r=isNull(qty) || qty > 2' sales.csv": {
    listedAs: 'Logic beside null',
    out: salesWith([false, true, true, false, true]),
  },
  "apply 'r=qty == null' sales.csv": {
    listedAs: 'Comparing with the literal null',
    out: salesWith([false, true, false, false, false]),
  },
};
