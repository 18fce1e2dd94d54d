import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { builtInDatasets } from 'lakesmith/datasets';
import { expect, it } from 'vitest';
import { optionsPage } from '../scripts/docs/options.ts';
import { tablesPage } from '../scripts/docs/tables.ts';
import { filesIn, ROOT, read } from './support/project-files.ts';

const PAGES = [...filesIn('docs', '.md'), ...readdirSync(ROOT).filter((name) => name.endsWith('.md'))];

it('lists the tables and the options as they are declared', () => {
  expect(read('docs/options.md'), 'Run "npm run docs"').toBe(optionsPage());
  expect(read('docs/tables.md'), 'Run "npm run docs"').toBe(tablesPage(builtInDatasets()));
});

it.each(['examples/air_quality/index.ts', 'examples/app.ts'])('shows %s as it is', (path) => {
  expect(read('docs/datasets.md')).toContain(read(path));
});

it('never says to install the package by name, since it is not on npm', () => {
  const byName = /\b(npm|pnpm|yarn) (i|install|add)( [\w@/.-]+)* lakesmith(?![\w/-])/;
  expect(PAGES.filter((path) => byName.test(read(path)))).toEqual([]);
});

it('keeps the pages that are not generated to 16,000 words', () => {
  const written = PAGES.map(read).filter((page) => !page.startsWith('<!-- Written by'));
  expect(written.join(' ').split(/\s+/).length).toBeLessThanOrEqual(16_000);
});

it('links only to pages and headings that exist', () => {
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      const exists = existsSync(join(ROOT, target));
      return exists &&
        (!anchor ||
          read(target)
            .match(/^#+ .*/gm)
            ?.map(anchorOf)
            .includes(anchor))
        ? []
        : page + link;
    }),
  );
  expect(broken).toEqual([]);
});
