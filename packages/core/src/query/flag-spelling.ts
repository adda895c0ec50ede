/**
 * Messages name an option in one fixed way, "the option `name`", perhaps followed by "as" and a value. A command
 * has flags instead, and this is their spelling.
 */

/** The options whose flags are not spelled alike. */
const FLAGS: Record<string, string> = { types: '--type', format: '--to', header: '--no-header' };

function flagOf(name: string): string {
  return FLAGS[name] ?? `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

export function spelledWithFlags(message: string): string {
  return message
    .replace('turn off the option `header`', 'pass --no-header')
    .replace('the option `quote` as false', '--quote none')
    .replace(
      /the option `(\w+)` as (?:'([\w.]+)'|(?=['"\d]))/g,
      (_, name, word = '') => `${flagOf(name)} ${word}`,
    )
    .replace(/; leave it out with the option `columns`/, '')
    .replace(/the option `(\w+)`/g, (_, name) => flagOf(name));
}
