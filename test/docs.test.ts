import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';

const PAGES = globSync(['*.md', 'docs/**/*.md']).sort();
const FOLDERS = globSync('*').filter(
  (name) => !name.includes('.') && !['node_modules', 'dist', 'coverage', 'LICENSE'].includes(name),
);
const PATHS = globSync(FOLDERS.map((folder) => `${folder}/**`)).map((path) => `/${path}`);
const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));

const read = (file) => readFileSync(file, 'utf8');
const proseOf = (page) => read(page).replace(/^```[\s\S]*?^```/gm, '');
const capturesOf = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  capturesOf(proseOf(page), /^#+ (.+)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const relativeLinksOf = (page) =>
  capturesOf(proseOf(page), /\]\(([^)\s]+)\)/g)
    .filter((link) => !/^\w+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, file: path ? join(dirname(page), path) : page, anchor };
    });

/** Whether text in backticks names a part of this repository, and not a route, a pattern or a file of the reader's. */
const namesOurFile = (text) =>
  /^\w[\w./-]*$/.test(text) &&
  (FOLDERS.some((folder) => text.startsWith(`${folder}/`)) || /(\/.*|\.test|\.faults)\.tsx?$/.test(text));

describe.each(PAGES)('%s', (page) => {
  test('links to files and headings that exist', () => {
    const broken = relativeLinksOf(page).filter(
      ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)),
    );
    expect(broken.map(({ link }) => link)).toEqual([]);
  });

  test('names files and npm scripts that exist', () => {
    // A page may leave out the start of a path, such as `lambdas/`.
    const exists = (name) => PATHS.some((path) => path.endsWith(`/${name.replace(/\/$/, '')}`));
    const files = capturesOf(proseOf(page), /`([^`]+)`/g).filter(namesOurFile);
    expect(files.filter((name) => !exists(name))).toEqual([]);
    expect(capturesOf(read(page), /npm run ([\w:]+)/g).filter((name) => !scripts[name])).toEqual([]);
  });
});

test('every page can be reached from the README', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) {
    for (const { file } of relativeLinksOf(page)) if (PAGES.includes(file)) reached.add(file);
  }
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});

test('the table of which test guards what names tests that exist', () => {
  const rows = [...read('docs/internals/fault-tests.md').matchAll(/\| `([\w-]+)`: (.+) \|$/gm)];
  const sourceOf = (name) =>
    globSync(name === 'every-call' ? 'test/faults/paths/*.ts' : `test/faults/${name}.*.ts`)
      .map(read)
      .join();
  expect(rows).not.toEqual([]);
  expect(rows.filter(([, file, words]) => !sourceOf(file).includes(words)).map(([row]) => row)).toEqual([]);
});
