import { figure } from './table.js';

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [760, 110, 170, 58, 24];
const TICKS = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500];

/**
 * An SVG of each workload's ratio to its fastest peer, on a log scale, with a mark at its target.
 * @param {{ label: string, peer: string, ratio: number, target: number }[]} rows
 */
export function chart(rows) {
  const most = Math.max(...rows.flatMap(({ ratio, target }) => [ratio, target]), 2);
  const least = Math.min(...rows.map(({ ratio }) => ratio), 1);
  const x = (ratio) =>
    Math.round(LEFT + ((WIDTH - LEFT - RIGHT) * Math.log(ratio / least)) / Math.log(most / least));
  const height = TOP + ROW * rows.length + 12;
  const axis = TICKS.filter((tick) => tick >= least && tick <= most).map(
    (tick) =>
      `<path d="M${x(tick)} ${TOP - 4}V${height - 12}" stroke="#ddd"/><text x="${x(tick)}" y="${TOP - 10}" text-anchor="middle" fill="#666">${tick}×</text>`,
  );
  const bars = rows.map(({ label, peer, ratio, target }, at) => {
    const y = TOP + ROW * at;
    return [
      `<text x="${LEFT - 8}" y="${y + 16}" text-anchor="end">${label}</text>`,
      `<path d="M${x(1)} ${y + 12}H${x(ratio)}" stroke="${ratio >= target ? '#2a7ab0' : '#d9822b'}" stroke-width="14"/>`,
      `<path d="M${x(target)} ${y + 2}v20" stroke="#111" stroke-width="2"/>`,
      `<text x="${x(Math.max(ratio, target)) + 8}" y="${y + 16}">${figure(ratio)}× ${peer}</text>`,
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#111">`,
    '<title>How many times faster deckle is than the fastest peer</title>',
    `<path d="M0 0H${WIDTH}V${height}H0z" fill="#fff"/>`,
    `<text x="${LEFT}" y="22" font-weight="bold">Times faster than the fastest peer (log scale; the black mark is the target)</text>`,
    ...axis,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
