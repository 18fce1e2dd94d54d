import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { FOR_THE_BROWSER } from './compile.ts';
import { countryCentres } from './country-centres.ts';
import { PARTS_MODULE } from './page-script.ts';

const PARTS = 'dashboard/browser/index.ts';

const NOT_IN_A_PAGE =
  'lakesmith/dashboard runs in the browser. A dataset names its page with pageScript(), and does not import it.';

/** Bundles the style sheet, the shared parts and each `datasets/<name>/dashboard/page.ts`. Only the build calls this. */
export async function buildDashboards(root: string, folder: string): Promise<void> {
  const pages = [
    ...['health', 'default'].map((name) => ({ in: `dashboard/${name}/page.ts`, out: `${name}.page` })),
    ...(await readdir(join(root, 'datasets')))
      .map((name) => ({ in: `datasets/${name}/dashboard/page.ts`, out: `${name}.page` }))
      .filter((page) => existsSync(join(root, page.in))),
  ];
  const bundle = async (options: BuildOptions): Promise<void> => {
    const settings = { ...options, ...FOR_THE_BROWSER, absWorkingDir: root, outdir: folder };
    const { outputFiles } = await build({ ...settings, logLevel: 'warning' });
    for (const { path, contents } of outputFiles) await replace(path, contents);
  };
  await mkdir(folder, { recursive: true });
  await replace(join(folder, PARTS_MODULE), await partsModule(root));
  await Promise.all([
    bundle({ entryPoints: { dashboard: 'dashboard/styles/index.css' } }),
    bundle({ entryPoints: pages, alias: { 'lakesmith/dashboard': join(folder, PARTS_MODULE) } }),
    bundle({
      entryPoints: { dashboard: PARTS },
      globalName: 'lakesmith',
      define: { COUNTRY_CENTRES: JSON.stringify(countryCentres()) },
      banner: {
        js: '/*! Holds Observable Plot, D3 and TopoJSON: ISC licence, © Observable, Inc. and Mike Bostock. */',
      },
    }),
  ]);
}

/** Names each part, so that a page which imports one that does not exist fails to compile, rather than to draw. */
async function partsModule(root: string): Promise<string> {
  const { metafile } = await build({ entryPoints: [join(root, PARTS)], format: 'esm', metafile: true, write: false });
  const names = Object.values(metafile.outputs).flatMap(({ exports }) => exports);
  return `if (!globalThis.lakesmith) throw new Error('${NOT_IN_A_PAGE}');
export const { ${names.join(', ')} } = globalThis.lakesmith;
`;
}

/** By rename, so that a page being written never gets half a script. */
async function replace(path: string, content: string | Uint8Array): Promise<void> {
  await writeFile(`${path}.${process.pid}.tmp`, content);
  await rename(`${path}.${process.pid}.tmp`, path);
}
