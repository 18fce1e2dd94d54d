import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { builtInDatasets } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../cli/session/load-config.ts';
import { compilePage } from '../../dashboard/compile.ts';
import { pageToCompile } from '../../dashboard/page-script.ts';
import { bundleHandlers } from '../../infra/code/bundle.ts';
import { temporaryFolder } from '../support/lake.ts';
import { OWN_PAGE, OWN_WORDS, writeOwnPage } from '../support/own-page.ts';

const BROKEN = { 'tides/page.ts': `import { pie } from 'lakesmith/dashboard';\npie();` };

describe("a page's module", () => {
  it("is compiled from the config's folder when it is drawn, without a second copy of the parts", async () => {
    const folder = temporaryFolder();
    const { datasets } = await loadConfig(writeOwnPage(folder, BROKEN));
    await expect(datasets[0]!.dashboard!.script()).rejects.toThrow('does not compile');

    writeOwnPage(folder);
    const script = await datasets[0]!.dashboard!.script();
    expect(script).toContain(OWN_WORDS);
    expect(script.length).toBeLessThan(3000);
  });

  it('is compiled into the Lambda bundle, which needs neither the source nor the compiler', async () => {
    const [project, bundle] = [temporaryFolder(), temporaryFolder()];
    const { datasets } = bundleHandlers(writeOwnPage(project), bundle);
    rmSync(project, { recursive: true });
    expect(await datasets[0]!.dashboard!.script()).toContain(OWN_WORDS);
    const code = readdirSync(bundle).filter((name) => name.endsWith('.mjs'));
    expect(code.filter((name) => readFileSync(join(bundle, name), 'utf8').includes('ESBUILD_BINARY_PATH'))).toEqual([]);
  });

  it('stops a synthesis if it does not compile', () => {
    expect(() => bundleHandlers(writeOwnPage(temporaryFolder(), BROKEN), temporaryFolder())).toThrow(
      /^The page .\/tides\/page.ts does not compile/,
    );
  });

  it('is already compiled for a built-in dataset', async () => {
    for (const dataset of builtInDatasets()) {
      expect(pageToCompile(dataset)).toBeUndefined();
      expect(await dataset.dashboard!.script()).toContain('globalThis.lakesmith');
    }
  });

  it.each([
    [
      'a part that does not exist',
      BROKEN,
      /tides\/page.ts:1:10: No matching export in "lakesmith\/dashboard" for import "pie"$/,
    ],
    [
      'a slip in a module that it imports',
      { 'tides/words.ts': '\nconst a = ;' },
      /tides\/words.ts:2:11: Unexpected ";"$/,
    ],
    ['a missing module', { 'tides/page.ts': `import './gone.ts';` }, /page.ts:1:8: Could not resolve ".\/gone.ts"$/],
    ['a module of Node', { 'tides/page.ts': `import 'node:fs';` }, /"node:fs"\nA page runs in the browser/],
  ])('is refused for %s, by file and line', (_, changes, message) => {
    const folder = temporaryFolder();
    writeOwnPage(folder, changes);
    expect(() => compilePage('./tides/page.ts', folder)).toThrow(message);
  });

  it('is named by its whole path when it is missing', () => {
    const folder = temporaryFolder();
    expect(() => compilePage('./page.ts', folder)).toThrow(`${join(folder, 'page.ts')} does not exist`);
  });

  it('cannot be imported by its dataset, which is told what to do instead', async () => {
    const config = `import './tides/page.ts';${OWN_PAGE['tides.config.ts']}`;
    const file = writeOwnPage(temporaryFolder(), { 'tides.config.ts': config });
    await expect(loadConfig(file)).rejects.toThrow(/runs in the browser.*pageScript/);
  });
});
