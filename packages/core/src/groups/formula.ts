/** The text of an aggregate: calls of reducers, such as `sum(price * qty)`, and any arithmetic on their results. */
import { variablesOf } from '../elementwise/evaluate.js';
import { fail, show } from '../errors.js';
import { REDUCERS, type ReducerName, type Reduction, readReduction } from '../reductions/reducers.js';

export interface Call {
  /** The call as it was written. */
  readonly text: string;
  readonly reduction: Reduction;
  /** The expression that is reduced. `count()` has none. */
  readonly argument: string | undefined;
  /** The column, if the expression is no more than its name. */
  readonly column: string | undefined;
}

export interface Formula {
  readonly calls: readonly Call[];
  /** An expression in which call `i` is the variable `$i`. Undefined if the aggregate is one call. */
  readonly outer: string | undefined;
}

const TOKEN = /`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\p{ID_Continue}$.]+|\s+|./gsu;
const NAMES = ['count', ...Object.keys(REDUCERS)];

function readCall(name: string, args: readonly string[], text: string): Call {
  const [argument, parameter] = args.map((it) => it.trim());
  const most = ['quantile', 'variance', 'std'].includes(name) ? 2 : 1;
  if (
    args.length > most ||
    argument === '*' ||
    (name !== 'count' && !argument) ||
    (name === 'quantile' && !parameter)
  ) {
    const form = { quantile: 'x, 0.9', count: '' }[name] ?? 'x';
    fail('PARSE', `${show(text)} has the wrong arguments; write ${name}(${form})`);
  }
  const value = parameter === undefined ? undefined : Number(parameter || Number.NaN);
  const reducer = (name === 'count' ? 'countValid' : name) as ReducerName;
  const reduction = readReduction(
    reducer,
    name === 'quantile' || most === 1 ? undefined : { ddof: value },
    value,
  );
  const [variable] = argument ? variablesOf(argument) : [];
  const isBare = argument === variable || argument === `\`${variable}\``;
  return { text, reduction, argument: argument || undefined, column: isBare ? variable : undefined };
}

export function parseFormula(text: string): Formula {
  const tokens = text.match(TOKEN) ?? [];
  const calls: Call[] = [];
  let outer = '';
  for (let at = 0; at < tokens.length; at++) {
    const open = at + (tokens[at + 1]?.trim() === '' ? 2 : 1);
    if (!NAMES.includes(tokens[at]) || tokens[open] !== '(') {
      outer += tokens[at];
      continue;
    }
    const args = [''];
    let end = open + 1;
    for (let depth = 0; depth > 0 || tokens[end] !== ')'; end++) {
      const token = tokens[end] ?? fail('PARSE', `${show(text)} lacks a closing parenthesis`);
      depth += Number(token === '(') - Number(token === ')');
      if (token === ',' && depth === 0) args.push('');
      else args[args.length - 1] += token;
    }
    outer += `\`$${calls.length}\``;
    calls.push(readCall(tokens[at], args, tokens.slice(at, end + 1).join('')));
    at = end;
  }
  if (calls.length === 0) fail('PARSE', `${show(text)} calls no reducer; they are ${NAMES.join(', ')}`);
  const loose = variablesOf(outer).find((name) => !/^(\$\d+|pi|e)$/.test(name));
  if (loose !== undefined)
    fail('PARSE', `${show(text)} uses ${show(loose)} outside a reducer, as in sum(${loose})`);
  return { calls, outer: outer.trim() === '`$0`' ? undefined : outer };
}
