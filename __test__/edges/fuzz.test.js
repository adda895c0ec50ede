// Every outcome must be an answer, or a coded error other than INTERNAL. See trials.js for longer runs.
import test from 'ava';
import { survives } from './trials.js';

const ENTRIES = {
  deckle: 3000,
  'deckle/args': 600,
  'deckle/arrow': 300,
  'deckle/grid': 800,
  'deckle/operators': 1200,
  'deckle/promises': 600,
};
for (const [entry, cases] of Object.entries(ENTRIES)) {
  test.serial(`random calls of ${entry}`, survives, 'calls.js', cases, entry);
}

for (const subject of ['expression', 'formula', 'sampled', 'slice']) {
  test.serial(`mutated text: ${subject}`, survives, 'texts.js', 1500, subject);
}

for (const format of ['csv', 'json', 'ndjson', 'npy', 'png', 'parquet', 'arrow', 'xlsx']) {
  test.serial(`mutated files: ${format}`, survives, 'files.js', 250, format);
}

test.serial('every form gives the same answer', survives, 'forms.js', 3000, null);

test.serial('shared memory may change under any call', survives, 'shared.js', 120, null);
