/** Reads the argument `name=expression`. The name is undefined where there is only an expression. */
export function assignmentOf(argument: string): { name: string | undefined; text: string } {
  const match = /^\s*(?:`([^`]*)`|([^=<>!`'"?]+?))\s*=(?!=)(.*)$/s.exec(argument);
  return match ? { name: match[1] ?? match[2], text: match[3] } : { name: undefined, text: argument };
}
