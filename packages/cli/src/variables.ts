/** The columns that an expression uses, and whether each is wanted as numbers or as text. */
import { Column, isNull, maskWhere } from '@deckle/core';
import type { ColumnType } from '@deckle/core/io';
import type { Input } from './input.js';
import { familyOf } from './keys.js';
import type { Table, Values } from './table.js';

/** How a column is used: computed on, compared with a string, ordered, tallied, counted, or passed on as it is. */
type Use = 'number' | 'text' | 'order' | 'mode' | 'count' | 'pick';

const TOKEN =
  /`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\d[\w.]*|[\p{ID_Start}_$][\p{ID_Continue}$]*|[=!<>]=*|\*\*|\S/gsu;
const USES: Record<string, Use | undefined> = {
  ...Object.fromEntries(
    ['min', 'max', 'argmin', 'argmax', 'any', 'all'].map((name) => [name, 'order'] as const),
  ),
  ...Object.fromEntries(
    ['count', 'countValid', 'countDistinct', 'isNull'].map((name) => [name, 'count'] as const),
  ),
  mode: 'mode',
  first: 'pick',
  last: 'pick',
};
/** Cells that are looked at to tell what a column holds. */
const SAMPLE = 200;

const isName = (token = ''): boolean =>
  /^[`\p{ID_Start}_$]/u.test(token) && !/^(true|false|null|NaN|Infinity)$/.test(token);
const isString = (token = ''): boolean => /^["']/.test(token);
const isComparison = (token = ''): boolean => /^(==|!=|<|>)/.test(token);
const isArithmetic = (token = ''): boolean => /^[-+*/%(]/.test(token);

function useAt(tokens: readonly string[], at: number): Use {
  if (tokens.length === 1) return 'pick';
  if (tokens[at - 1] === '(' && tokens[at + 1] === ')' && Object.hasOwn(USES, tokens[at - 2]))
    return USES[tokens[at - 2]] as Use;
  for (const side of [1, -1]) {
    const [other, beyond, behind] = [tokens[at + 2 * side], tokens[at + 3 * side], tokens[at - side]];
    if (!isComparison(tokens[at + side])) continue;
    if (isString(other)) return 'text';
    if (isName(other) && !isArithmetic(beyond) && (behind === '(' || !isArithmetic(behind))) return 'order';
  }
  return 'number';
}

/** What most of a text column's first cells are. */
function likelyType(input: Input, column: Values, name: string): ColumnType {
  const cells = [...column.slice(0, SAMPLE)].filter(
    (cell) => cell !== null && !/^(#?n\/?a|null)$/i.test(cell as string),
  ) as string[];
  if (cells.length === 0) return 'number';
  if (likelyBool(column)) return 'bool';
  const raise = (error: Error): void => {
    if (error.message.includes('`dateOrder`')) throw error;
  };
  if (input.tryAs(column, name, 'date', raise)) return 'date';
  return 2 * cells.filter((cell) => /^[-+−]?[\d.,]\P{L}*(e[-+]?\d+)?$/iu.test(cell)).length >= cells.length
    ? 'number'
    : 'string';
}

interface Variable {
  readonly column: string;
  readonly use: Use;
  /** Settled by the first batch. */
  type?: ColumnType;
}

export class Variables {
  readonly #variables = new Map<string, Variable>();

  /** `given` are the names that stand for something other than a column. */
  constructor(
    private readonly input: Input,
    private readonly given: readonly string[] = [],
  ) {}

  /** The columns that are used. */
  get columns(): string[] {
    return [...new Set([...this.#variables.values()].map(({ column }) => column))];
  }

  /** Notes an expression's columns. Gives it back, with another name for any that is already used in another way. */
  adopt(expression: string): string {
    const tokens = expression.match(TOKEN) ?? [];
    let at = -1;
    return expression.replace(TOKEN, (token) => {
      at++;
      const name = token.replace(/^`|`$/g, '');
      if (!isName(token) || tokens[at + 1] === '(' || this.given.includes(name)) return token;
      if ((token === 'pi' || token === 'e') && !this.input.names.includes(name)) return token;
      const use = useAt(tokens, at);
      const alias = (this.#variables.get(name)?.use ?? use) === use ? name : `${name} (${use})`;
      this.#variables.set(alias, { column: this.input.name(name), use });
      return alias === name ? token : `\`${alias}\``;
    });
  }

  /** The column whose cells an expression passes on unchanged, as `name` and `first(name)` do. */
  passedOn(expression: string): string | undefined {
    const name = /^\s*(?:(?:first|last)\s*\(\s*)?`?(.*?)`?\s*\)?\s*$/s.exec(expression)?.[1] ?? '';
    const variable = this.#variables.get(name) ?? this.#variables.get(`${name})`);
    return variable?.use === 'pick' ? variable.column : undefined;
  }

  /** The values of the variables in the latest batch. */
  bind(batch: Table): Record<string, Values> {
    return Object.fromEntries(
      [...this.#variables].map(([name, it]) => [name, this.#values(it, batch.column(it.column))]),
    );
  }

  #values(variable: Variable, cells: Values): Values {
    const { input } = this;
    const { column: name, use } = variable;
    const declared = input.declared(name);
    if (use === 'text') return input.as(cells, name, 'string');
    if (declared && use !== 'pick') return input.typed(cells, name);
    if (use === 'number') {
      // A whole pass may have shown that some later batch needs int64.
      variable.type ??=
        input.typeOf(name) === 'int64'
          ? 'int64'
          : familyOf(cells) === 'string' && likelyBool(cells)
            ? 'bool'
            : 'number';
      return input.as(cells, name, variable.type);
    }
    if (!input.file.isText && use === 'order' && familyOf(cells) === 'string') {
      // JSON has no other way to hold a date.
      variable.type ??= likelyType(input, cells, name) === 'date' ? 'date' : 'string';
      return input.as(cells, name, variable.type);
    }
    if (!input.file.isText)
      return Array.isArray(cells) && use !== 'pick' ? input.as(cells, name, 'string') : cells;
    if (use === 'order' || use === 'mode') {
      // The commonest of some codes, such as 007, is a code.
      if (use === 'mode')
        variable.type ??= familyOf(input.as(cells, name, 'auto')) === 'number' ? 'number' : 'string';
      variable.type ??= likelyType(input, cells, name);
      return input.as(cells, name, variable.type);
    }
    // Among numbers NA is a missing value, and 1.50 is 1.5.
    variable.type ??= !declared && input.tryAs(cells, name, 'number') ? 'canonical' : 'string';
    const spelled = input.as(cells, name, variable.type);
    return use === 'count' || spelled === cells ? spelled : (maskWhere(cells, isNull(spelled)) as Values);
  }
}

function likelyBool(cells: Values): boolean {
  const sample = [...cells.slice(0, SAMPLE)].filter((cell) => cell !== null);
  return (
    cells instanceof Column &&
    sample.length > 0 &&
    sample.every((cell) => /^(true|false)$/i.test(cell as string))
  );
}

/** Splits `name=expression`. The name is undefined where there is only an expression. */
export function splitAssignment(text: string): [name: string | undefined, expression: string] {
  const match = /^\s*(?:`([^`]*)`|([^=<>!`'"?]+?))\s*=(?!=)(.*)$/s.exec(text);
  return match ? [match[1] ?? match[2], match[3]] : [undefined, text];
}
