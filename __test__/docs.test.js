import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import test from 'ava';

const root = new URL('../', import.meta.url);

const PRELUDE = [
  "import { deepStrictEqual as $deepStrictEqual } from 'node:assert';",
  // Node compares typed arrays by their bytes, which would tell one NaN from another.
  'const $canonical = (x) => (x instanceof Float64Array || x instanceof Float32Array ? x.map((v) => (v === v ? v : NaN)) : x);',
  'const $claim = (actual, expected) => $deepStrictEqual($canonical(actual), $canonical(expected));',
].join(' ');

/** Turns `expression; // => literal` into an assertion, and refuses a claim that it could not check. */
function assertion(line) {
  if (!line.includes('// =>')) return line;
  const claim = /^\s*(\S.*);\s*\/\/ => (.+)$/.exec(line);
  if (!claim) throw new Error(`a claim must read "expression; // => literal" on one line: ${line}`);
  return `$claim((${claim[1]}), (${claim[2]}));`;
}

/** The js blocks of a page as one module. Other lines are left blank, so line numbers are the page's. */
function programOf(markdown) {
  let language = null;
  const lines = markdown.split(/\r?\n/).map((line) => {
    const fence = /^\s*```(\w*)/.exec(line);
    if (fence) language = language === null ? fence[1] : null;
    return language === 'js' && !fence ? assertion(line) : '';
  });
  return lines.some(Boolean) ? PRELUDE + lines.join('\n') : null;
}

const run = (program) =>
  promisify(execFile)(process.execPath, ['--input-type=module', '--eval', program], { cwd: root });

const block = (...lines) => ['```js', ...lines, '```', ''].join('\n');

test('the js blocks of a page share one scope, and other blocks are left alone', async (t) => {
  const page = `${block('const a = [1];')}\`\`\`sh\nnpm test\n\`\`\`\n${block('a; // => [1]', 'console.log(a.length);')}`;
  t.is((await run(programOf(page))).stdout, '1\n');
});

test('a false claim fails its page, at its line', async (t) => {
  const error = await t.throwsAsync(run(programOf(block('Int32Array.of(1); // => [1]'))));
  t.regex(error.stderr, /AssertionError.*\[eval1\]:2:/s);
});

test('a claim that is not on the line of its statement is refused', (t) => {
  t.throws(() => programOf(block('1 + 1;', '// => 2')), { message: /on one line/ });
});

test('the README has examples', (t) => {
  t.truthy(programOf(readFileSync(new URL('README.md', root), 'utf8')));
});

const pages = [
  ...readdirSync(root).filter((name) => name === 'README.md'),
  ...readdirSync(new URL('docs/', root))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

for (const page of pages) {
  const markdown = readFileSync(new URL(page, root), 'utf8');
  if (!/^\s*```js\b/m.test(markdown)) continue;
  test(`the examples in ${page} run and give what they claim`, async (t) => {
    const failure = await run(programOf(markdown)).then(
      () => '',
      (error) => error.stderr || error.message,
    );
    t.is(failure, '');
  });
}
