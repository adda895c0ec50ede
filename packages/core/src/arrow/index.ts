import { noteLoader } from './peer.js';
import { toArrow } from './to-arrow.js';

// The entry points reach this through a symbol, so that it is no export.
Object.defineProperty(toArrow, Symbol.for('deckle.noteLoader'), { value: noteLoader });

export { fromArrow } from './from-arrow.js';
export { toArrow };
