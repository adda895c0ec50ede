/**
 * The decimal mark of each column of a file. A column's own cells decide it. The other columns are asked only
 * where those leave it open, as 1,234 does, and then only if they agree.
 */
import { show } from '../errors.js';
import { native } from '../native.js';
import type { Spelling } from './converter.js';

export const POINT = 46;
const COMMA = 44;

/** What the first cells of a column of numbers show. */
interface Witness {
  readonly decimal: number;
  readonly assumed: boolean;
}

export class DecimalMarks {
  readonly #witnesses = new Map<string, Witness>();
  readonly #settled = new Map<string, number>();
  /** A column with each mark, as far as there is one. It is worked out when first needed. */
  #examples: { point?: string; comma?: string; provenPoint?: string } | undefined;

  constructor(
    private readonly spelling: Spelling,
    private readonly ownMarks: boolean,
    private readonly warn: (message: string) => void,
  ) {
    const { semicolons = false, samples = new Map() } = spelling;
    for (const [name, facts] of spelling.decimal ? [] : samples) {
      // The sample still holds the user's marks for null, so the usual ones are let pass.
      const { kind, decimal, assumed } = native.judgeCells(facts, { semicolons, ownMarks: false });
      if (kind !== 'string' && decimal) this.#witnesses.set(name, { decimal, assumed });
    }
  }

  /** The mark of the file as a whole. Where commas part the cells, it is a point unless all columns say otherwise. */
  get common(): number | undefined {
    const { point, comma } = this.#found;
    const isMixed = point !== undefined && comma !== undefined && !this.spelling.semicolons;
    return this.spelling.decimal ?? this.#agreed ?? (isMixed ? POINT : undefined);
  }

  get #found(): { point?: string; comma?: string; provenPoint?: string } {
    const first = (test: (witness: Witness) => boolean): string | undefined =>
      [...this.#witnesses].find(([, witness]) => test(witness))?.[0];
    this.#examples ??= {
      point: first(({ decimal }) => decimal === POINT),
      comma: first(({ decimal }) => decimal === COMMA),
      provenPoint: first(({ decimal, assumed }) => decimal === POINT && !assumed),
    };
    return this.#examples;
  }

  get #agreed(): number | undefined {
    const { point, comma, provenPoint } = this.#found;
    if (comma === undefined) return provenPoint === undefined ? undefined : POINT;
    return point === undefined ? COMMA : undefined;
  }

  /** Notes that a column holds no numbers, whatever its cells look like. */
  exclude(name: string): void {
    if (this.#witnesses.delete(name)) this.#examples = undefined;
  }

  /** The mark that a column has been given, or has shown so far. */
  known(name: string): number | undefined {
    const witness = this.#witnesses.get(name);
    return (
      this.spelling.decimal ?? this.#settled.get(name) ?? (witness?.assumed ? undefined : witness?.decimal)
    );
  }

  /** What some facts of a column say of it, in the light of the rest of the file. */
  judge(name: string, facts: number): native.CellVerdict {
    return native.judgeCells(facts, {
      known: this.known(name),
      borrowed: this.#agreed,
      semicolons: this.spelling.semicolons ?? false,
      ownMarks: this.ownMarks,
    });
  }

  /** Keeps a column's mark for its later cells. `isGuess` says that nobody asked for the column to be numbers. */
  settle(name: string, { decimal, assumed }: native.CellVerdict, isGuess: boolean): void {
    if (!decimal) return;
    this.#settled.set(name, decimal);
    const { point, comma } = this.#found;
    const isDoubtful = assumed || (isGuess && decimal === COMMA && !this.spelling.semicolons);
    const other = decimal === POINT ? comma : point;
    if (!isDoubtful || other === undefined || other === name) return;
    const [own, rival] = decimal === POINT ? ['point', 'comma'] : ['comma', 'point'];
    this.warn(
      `the column ${show(name)} is read with a decimal ${own}, though ${show(other)} seems to have a decimal ${rival}; the option \`decimal\` sets one mark for all, and the option \`types\` can keep a column as text`,
    );
  }
}
