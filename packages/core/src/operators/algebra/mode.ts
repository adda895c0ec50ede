import { fail, show } from '../../errors.js';

/** The ways to apply an operator. A capability is several of them, joined with `|`. */
export const Mode = Object.freeze({
  TIMES: 1,
  ADJOINT_TIMES: 2,
  INVERSE_TIMES: 4,
  ADJOINT_INVERSE_TIMES: 8,
  INVERSE_ADJOINT_TIMES: 8,
} as const);

/** One way to apply an operator. */
export type Mode = (typeof Mode)[keyof typeof Mode];

export const { TIMES, ADJOINT_TIMES, INVERSE_TIMES, ADJOINT_INVERSE_TIMES } = Mode;
export const MODES: readonly Mode[] = [TIMES, ADJOINT_TIMES, INVERSE_TIMES, ADJOINT_INVERSE_TIMES];
/** The capability of an operator with an adjoint and no inverse. */
export const WITH_ADJOINT = TIMES | ADJOINT_TIMES;
export const ALL_MODES = WITH_ADJOINT | INVERSE_TIMES | ADJOINT_INVERSE_TIMES;

export const isAdjoint = (mode: Mode): boolean => mode === ADJOINT_TIMES || mode === ADJOINT_INVERSE_TIMES;
export const isInverse = (mode: Mode): boolean => mode === INVERSE_TIMES || mode === ADJOINT_INVERSE_TIMES;
/** Whether a mode maps from the domain to the range. */
export const isForward = (mode: Mode): boolean => isAdjoint(mode) === isInverse(mode);
export const nameOf = (mode: Mode): string => Object.keys(Mode)[MODES.indexOf(mode)];

/** One mode on top of another: the adjoint of the adjoint is the operator, and so on. */
export function flip(mode: Mode, by: Mode): Mode {
  return MODES[MODES.indexOf(mode) ^ MODES.indexOf(by)];
}

export function readMode(value: unknown): Mode {
  if (MODES.includes(value as Mode)) return value as Mode;
  const modes = MODES.map((mode) => `Mode.${nameOf(mode)}`).join(', ');
  return fail(
    typeof value === 'number' ? 'RANGE' : 'TYPE',
    `mode must be one of ${modes}, but is ${show(value)}`,
  );
}
