/** How an expression uses each of its names, as far as the tokens around the name tell. */

/**
 * - `number`: computed on.
 * - `text`: compared with a quoted string. `label`: chosen in place of one.
 * - `order`: ordered, or compared with another column.
 * - `choice`: it or another column becomes the result, as in `x ?? y`. `mode`: its commonest cell does.
 * - `count`: only counted. `pick`: passed on as it is.
 */
export type Use = 'number' | 'text' | 'label' | 'order' | 'choice' | 'mode' | 'count' | 'pick';

export const TOKEN: RegExp =
  /`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\d[\w.]*|[\p{ID_Start}_$][\p{ID_Continue}$]*|[=!<>]=*|\*\*|\?\?|\S/gsu;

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

export const isName = (token = ''): boolean =>
  /^[`\p{ID_Start}_$]/u.test(token) && !/^(true|false|null|NaN|Infinity)$/.test(token);
export const isString = (token = ''): boolean => /^["']/.test(token);
const isComparison = (token = ''): boolean => /^(==|!=|<|>)/.test(token);
const isArithmetic = (token = ''): boolean => /^[-+*/%(]/.test(token);

/** The places of the tokens that stand across a comparison from this one. */
export function comparedWith(tokens: readonly string[], at: number): number[] {
  return [1, -1].filter((side) => isComparison(tokens[at + side])).map((side) => at + 2 * side);
}

/** The places of the brackets that are open at a token, outermost first. */
function openAt(tokens: readonly string[], at: number): number[] {
  const open: number[] = [];
  for (let before = 0; before < at; before++) {
    if (/^[([]$/.test(tokens[before])) open.push(before);
    else if (/^[)\]]$/.test(tokens[before])) open.pop();
  }
  return open;
}

/** The use of a name that is one whole choice of `? :`, `??`, `where` or `fillNull`. */
function useAsChoice(tokens: readonly string[], at: number): Use | undefined {
  const [before = '(', after = ')'] = [tokens[at - 1], tokens[at + 1]];
  if (!/^([(,?:]|\?\?)$/.test(before) || !/^([),:]|\?\?)$/.test(after)) return undefined;
  const open = openAt(tokens, at);
  const callee = tokens[(open.at(-1) ?? 0) - 1];
  const isArgument = callee === 'fillNull' || (callee === 'where' && before !== '(');
  const divides = (token: string): boolean =>
    token === ':' || token === '??' || (isArgument && token === ',');
  if (!divides(after) && !divides(before)) return undefined;
  const other = tokens[divides(after) ? at + 2 : at - 2];
  if (isString(other)) return 'label';
  if (!isName(other) && other !== 'null') return undefined;
  const isWholeCall =
    isArgument && open.length === 1 && open[0] === 1 && tokens.indexOf(')', at) === tokens.length - 1;
  return open.length === 0 || isWholeCall ? 'choice' : 'order';
}

export function useAt(tokens: readonly string[], at: number): Use {
  if (tokens.length === 1) return 'pick';
  if (tokens[at - 1] === '(' && tokens[at + 1] === ')' && Object.hasOwn(USES, tokens[at - 2]))
    return USES[tokens[at - 2]] as Use;
  for (const other of comparedWith(tokens, at)) {
    const side = Math.sign(other - at);
    const [beyond, behind] = [tokens[other + side], tokens[at - side]];
    if (isString(tokens[other])) return 'text';
    if (tokens[other] === 'null' && (behind === '(' || !isArithmetic(behind))) return 'count';
    if (isName(tokens[other]) && !isArithmetic(beyond) && (behind === '(' || !isArithmetic(behind)))
      return 'order';
  }
  return useAsChoice(tokens, at) ?? 'number';
}
