/** The columns that an expression uses, and whether each is wanted as numbers or as text. */
import { Column, evaluate, isNull, maskWhere } from '@deckle/core';
import type { ColumnType } from '@deckle/core/io';
import { codeOf, UsageError } from './errors.js';
import type { Input } from './input.js';
import { familyOf } from './keys.js';
import { filled, type Table, type Values } from './table.js';
import { comparedWith, isName, isString, TOKEN, type Use, useAt } from './uses.js';

/** Cells that are looked at to tell what a column holds. */
const SAMPLE = 200;

const unquoted = (token: string): string => token.replace(/^`|`$/g, '');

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

/** A quoted string that is compared with a column whose values may be of another type. */
interface Literal {
  readonly column: string;
  readonly text: string;
}

export class Variables {
  readonly #variables = new Map<string, Variable>();
  readonly #literals = new Map<string, Literal>();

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
      if (isString(token)) return this.#adoptLiteral(tokens, at);
      if (!this.#isColumn(tokens, at)) return token;
      const name = unquoted(token);
      const use = useAt(tokens, at);
      const alias = (this.#variables.get(name)?.use ?? use) === use ? name : `${name} (${use})`;
      this.#variables.set(alias, { column: this.input.name(name), use });
      return alias === name ? token : `\`${alias}\``;
    });
  }

  #isColumn(tokens: readonly string[], at: number): boolean {
    const token = tokens[at];
    if (!isName(token) || tokens[at + 1] === '(' || this.given.includes(unquoted(token))) return false;
    return (token !== 'pi' && token !== 'e') || this.input.names.includes(token);
  }

  /** A string that is compared with a typed column becomes a variable, which can take the column's type. */
  #adoptLiteral(tokens: readonly string[], at: number): string {
    const { input } = this;
    const other = comparedWith(tokens, at).find((place) => this.#isColumn(tokens, place));
    if (other === undefined) return tokens[at];
    const column = input.name(unquoted(tokens[other]));
    if (input.file.isText && (input.declared(column) ?? 'string') === 'string') return tokens[at];
    const name = `${column} (string ${this.#literals.size + 1})`;
    this.#literals.set(name, { column, text: evaluate<string>(tokens[at]) });
    return `\`${name}\``;
  }

  /** The column whose cells an expression passes on unchanged, as `name` and `first(name)` do. */
  passedOn(expression: string): string | undefined {
    const name = /^\s*(?:(?:first|last)\s*\(\s*)?`?(.*?)`?\s*\)?\s*$/s.exec(expression)?.[1] ?? '';
    const variable = this.#variables.get(name) ?? this.#variables.get(`${name})`);
    return variable?.use === 'pick' ? variable.column : undefined;
  }

  /** The values of the variables in the latest batch. */
  bind(batch: Table): Record<string, Values> {
    this.#settleChoices(batch);
    return Object.fromEntries([
      ...[...this.#variables].map(([name, it]) => [name, this.#values(it, batch.column(it.column))]),
      ...[...this.#literals].map(([name, it]) => [name, this.#literal(it, batch.column(it.column))]),
    ]);
  }

  /** Columns that stand in for each other need one type: that of all which have values, or else text. */
  #settleChoices(batch: Table): void {
    const { input } = this;
    const choices = [...this.#variables.values()].filter(({ use, type }) => use === 'choice' && !type);
    const types = new Set<ColumnType>();
    for (const { column: name } of choices) {
      const cells = batch.column(name);
      const values = input.declared(name) ? input.typed(cells, name) : input.as(cells, name, 'auto');
      if (values instanceof Column && values.nullCount === values.length) continue;
      const family =
        input.file.isText && !input.declared(name) && likelyBool(cells) ? 'bool' : familyOf(values);
      types.add(
        /^(number|bool|date)$/.test(family)
          ? (family as ColumnType)
          : family.endsWith('lists')
            ? 'auto'
            : 'string',
      );
    }
    for (const choice of choices) choice.type = types.size > 1 ? 'string' : ([...types][0] ?? 'number');
  }

  /** A column as a quoted string is compared with it: dates and numbers as such, and all else as text. */
  #compared(cells: Values, name: string): Values {
    const { input } = this;
    const values = input.declared(name) ? input.typed(cells, name) : cells;
    const isNumeric = familyOf(values) === 'number' && (values as Column).nullCount < values.length;
    return isNumeric || familyOf(values) === 'date' ? values : input.as(cells, name, 'string');
  }

  #literal({ column, text }: Literal, cells: Values): Values {
    const family = familyOf(this.#compared(cells, column));
    if (family === 'string') return filled(text, cells.length);
    const date = family === 'date' && this.input.tryAs(Column.from([text]), text, 'date');
    if (date && date.at(0) !== null) return filled(date.at(0), cells.length);
    const example = family === 'date' ? 'a date such as "2024-01-31"' : 'a number without quotes';
    throw new UsageError(
      `the column '${column}' holds ${family}s, and is compared with '${text}'; write ${example}, or pass --type ${column}=string`,
    );
  }

  #numbers(cells: Values, name: string, type: ColumnType): Values {
    try {
      return this.input.as(cells, name, type);
    } catch (error) {
      if (codeOf(error) === 'ERR_DECKLE_PARSE' && / is not a number(;|$)/.test((error as Error).message))
        (error as Error).message += '; if the column holds text or dates, give its type with --type';
      throw error;
    }
  }

  #values(variable: Variable, cells: Values): Values {
    const { input } = this;
    const { column: name, use } = variable;
    const declared = input.declared(name);
    if (use === 'text') return this.#compared(cells, name);
    if (use === 'label') return input.as(cells, name, 'string');
    if (use === 'choice' && (!declared || variable.type === 'string'))
      return input.as(cells, name, variable.type as ColumnType);
    if (declared && use !== 'pick') return input.typed(cells, name);
    if (use === 'number') {
      // A whole pass may have shown that some later batch needs int64.
      variable.type ??=
        input.typeOf(name) === 'int64'
          ? 'int64'
          : familyOf(cells) === 'string' && likelyBool(cells)
            ? 'bool'
            : 'number';
      return this.#numbers(cells, name, variable.type);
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
    // A workbook says which of its cells are text.
    const asked = input.file.format === 'xlsx' ? 'auto' : 'number';
    variable.type ??=
      !declared && familyOf(input.tryAs(cells, name, asked) ?? []) === 'number' ? 'canonical' : 'string';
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
