import type { Column, NDArray, Ragged } from 'deckle';

export declare const numbers: number[];
export declare const strings: string[];
export declare const rows: number[][];
export declare const tuples: [string, number][];
export declare const records: { id: number; name: string }[];
export declare const int32s: Int32Array;
export declare const float32s: Float32Array;
export declare const int64s: BigInt64Array;
export declare const words: Column<'string'>;
export declare const matrix: NDArray<'int32', 2>;
export declare const images: NDArray<'uint8', 3>;
export declare const lists: Ragged<'float64', 2>;
export declare const columns: { id: Int32Array; name: string[] };
