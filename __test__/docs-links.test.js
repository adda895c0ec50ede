import { existsSync, readdirSync, readFileSync } from 'node:fs';
import test from 'ava';

const root = new URL('../', import.meta.url);
const pages = [
  'README.md',
  ...readdirSync(new URL('docs/', root))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, title]) => {
    const words = title.toLowerCase().replace(/[^\w -]/g, '');
    return `#${words.replaceAll(' ', '-')}`;
  });

test('every link in the docs leads to a file, and to a heading that it has', (t) => {
  const dead = pages.flatMap((name) => {
    const page = new URL(name, root);
    return Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g), ([, link]) => link)
      .filter((link) => {
        const target = new URL(link, page);
        return !existsSync(target) || (target.hash !== '' && !anchorsOf(target).includes(target.hash));
      })
      .map((link) => `${name}: ${link}`);
  });
  t.deepEqual(dead, []);
});
