// Polars and DuckDB have no solver, so the steps of total-variation denoising are written out for them, on a
// table with a row for each pixel. `p` and `q` are the dual variable, and `r` is the extrapolated `x`.
// Beyond the edges of the picture every value is zero.
import { duckdbTrials } from './duckdb.js';
import { polarsTrials } from './polars.js';

/** @typedef {{ side: number, noisy: Float64Array }} Picture */
/** @typedef {{ steps: number, weight: number, tau: number, sigma: number }} Settings */

const asIs = (close) => ({ close });

/**
 * @param {Picture} picture
 * @param {Settings} settings
 */
export function polarsDenoise(picture, { steps, weight, tau, sigma }) {
  const setup = `noisy, inside, x, r, p, q, shrink = map(col, ['noisy', 'inside', 'x', 'r', 'p', 'q', 'shrink'])
def shift(values, by): return values.shift(by, fill_value=0.0)
down = shift(r, -${picture.side}) - r
across = shift(r, -1) * inside - r
divergence = p - shift(p, ${picture.side}) + q - shift(q * inside, 1)
def denoise(engine):
    state = pixels.with_columns(x=0.0, r=0.0, p=0.0, q=0.0).collect()
    for _ in range(${steps}):
        state = (state.lazy()
            .with_columns(p=p + ${sigma} * down, q=q + ${sigma} * across)
            .with_columns(shrink=${weight} / (p*p + q*q).sqrt().clip(lower_bound=${weight}))
            .with_columns(p=p * shrink, q=q * shrink)
            .with_columns(r=x, x=(x + ${tau} * (divergence + 2 * noisy)) * ${1 / (1 + 2 * tau)})
            .select(noisy, inside, x, p, q, r=2 * x - r)
            .collect(engine=engine))
    return state.select(x)`;
  return polarsTrials({ tables: tablesOf(picture), setup, run: 'denoise(engine)' }, asIs);
}

/**
 * @param {Picture} picture
 * @param {Settings} settings
 */
export function duckdbDenoise(picture, { steps, weight, tau, sigma }) {
  const setup = `STEP = '''WITH
    ascended AS (SELECT noisy, inside, x,
        p + ${sigma} * (lead(r, ${picture.side}, 0) OVER () - r) AS u,
        q + ${sigma} * (lead(r, 1, 0) OVER () * inside - r) AS v FROM state),
    projected AS (SELECT noisy, inside, x,
        ${weight} / greatest(sqrt(u*u + v*v), ${weight}) AS shrink, u * shrink AS p, v * shrink AS q FROM ascended),
    descended AS (SELECT *,
        p - lag(p, ${picture.side}, 0) OVER () + q - lag(q * inside, 1, 0) OVER () AS divergence,
        (x + ${tau} * (divergence + 2 * noisy)) * ${1 / (1 + 2 * tau)} AS next FROM projected)
    SELECT noisy, inside, next AS x, 2 * next - x AS r, p, q FROM descended'''
def denoise():
    state = native.sql('SELECT *, 0e0 AS x, 0e0 AS r, 0e0 AS p, 0e0 AS q FROM pixels').materialize()
    for _ in range(${steps}):
        state = state.query('state', STEP).materialize()
    return state.select('x').materialize()`;
  return duckdbTrials({ tables: tablesOf(picture), setup, run: 'denoise()' }, asIs);
}

/** `inside` is 0 at the end of a line, where the next row is no neighbour. @param {Picture} picture */
function tablesOf({ side, noisy }) {
  return { pixels: { noisy, inside: noisy.map((_, at) => (at % side === side - 1 ? 0 : 1)) } };
}
