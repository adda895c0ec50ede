/**
 * Prints a Markdown table a row at a time, as each is measured. A row that throws fails the run.
 * @template {{ label: string }} Row
 * @param {string[]} headings
 * @param {Row[]} rows
 * @param {(row: Row) => Promise<string[]>} cellsOf The cells after the label.
 */
export async function printTable(headings, rows, cellsOf) {
  const print = (cells) => console.log(`| ${headings.map((_, i) => cells[i] ?? '').join(' | ')} |`);
  console.log();
  print(headings);
  print(headings.map(() => '---'));
  for (const row of rows) {
    try {
      print([row.label, ...(await cellsOf(row))]);
    } catch (error) {
      print([row.label, `**failed**: ${error.message}`]);
      process.exitCode = 1;
    }
  }
}

/** Three significant digits, or a whole number if that has more. @param {number} value */
export function figure(value) {
  return Math.abs(value) >= 100 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

/** @param {number[]} values */
export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** @param {boolean} met */
export function verdict(met) {
  return met ? 'yes' : '**no**';
}
