/** What the calling thread and a background thread say to each other. */
import type { ErrorCode } from '../errors.js';
import type { Parcel } from './parcel.js';

export interface Request {
  readonly id: number;
  /** A function of `deckle`, or one of the operations in `worker.ts`. */
  readonly name: string;
  readonly args: readonly Parcel[];
  /** The buffers in `args`, to be freed as soon as the call is done. */
  readonly buffers: readonly ArrayBuffer[];
  /** The number of the addon's flag that is set once the call is aborted. */
  readonly stop: number;
}

export type Reply =
  | { readonly id: number; readonly result: Parcel }
  | { readonly id: number; readonly code: ErrorCode; readonly message: string };
