import { existsSync, globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';

const pages = globSync(['*.md', 'docs/**/*.md', 'examples/*/README.md'], { cwd: packageRoot });

const proseOf = (file: string) =>
  readFileSync(path.join(packageRoot, file), 'utf8').replace(/^ *```[^]*?^ *```/gm, '');

/** The anchors that GitHub gives a page's headings. A repeated heading gets a number. */
function anchorsOf(file: string) {
  const slugs = [...proseOf(file).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function linksOf(page: string) {
  const text = proseOf(page).replace(/`[^`\n]*`/g, '');
  return [...text.matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [target, anchor] = link.split('#');
      return { page, link, anchor, file: target ? path.join(path.dirname(page), target) : page };
    });
}

test('every relative link leads to a file, and every anchor to a heading', () => {
  const links = pages.flatMap(linksOf);
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(50);
  const broken = links.filter(
    ({ file, anchor }) =>
      !existsSync(path.join(packageRoot, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});

test('the README lists every page of the manual', () => {
  const listed = linksOf('README.md').map(({ file }) => file);
  expect(pages.filter((page) => !page.endsWith('README.md') && !listed.includes(page))).toEqual([]);
});

test('every link leads to a file that the package has', () => {
  const { files } = JSON.parse(readFileSync(path.join(packageRoot, 'package.json'), 'utf8'));
  const isPacked = (file: string) =>
    ['README.md', 'LICENSE', ...files].some((entry) => `${file}/`.startsWith(`${entry}/`));
  expect(pages.flatMap(linksOf).filter(({ file }) => !isPacked(file))).toEqual([]);
});

test('every path of the sources that a page names exists', () => {
  // These two name the files that their reader is to write.
  const named = pages
    .filter((page) => !/^docs\/(apps\/|adding-a-feature)|^examples/.test(page))
    .flatMap(
      (page) =>
        proseOf(page).match(/(?<=`)(server|functions|scripts|test|web)\/[\w./-]+(?=`)/g) ?? [],
    );
  expect(named.length).toBeGreaterThan(30);
  expect(named.filter((file) => !existsSync(path.join(packageRoot, file)))).toEqual([]);
});
