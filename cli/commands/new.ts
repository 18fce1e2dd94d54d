import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { builtInDatasets } from '../../datasets/index.ts';
import { CONFIG_FILE, findConfigFile } from '../../lake/config-file.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { nameMistake } from '../../lake/dataset/define.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { addToConfig, identifierFor } from '../new/add-to-config.ts';
import { CONFIG, datasetFile, goldNameOf, SAMPLE, testFile } from '../new/templates.ts';
import type { Session } from '../session/session.ts';

const TEST_FILE = 'dataset.test.mjs';

export default async function newDataset(session: Session, name: string): Promise<void> {
  const { terminal, options } = session;
  const mistake = nameMistake(name);
  if (mistake) throw new UsageError(`A dataset cannot be called "${name}": ${mistake}.`);
  const file = resolve(options.config ?? findConfigFile(undefined, '--config') ?? CONFIG_FILE);
  const hasConfig = existsSync(file);
  refuseIfTaken(name, hasConfig ? (await session.config()).datasets : builtInDatasets());
  const project = dirname(file);
  const folder = join(project, 'datasets', name);
  const shown = (path: string): string => relative('', path);
  if (existsSync(folder))
    throw new UsageError(`${shown(folder)} exists already. Choose another name, or move it away.`);

  const source = hasConfig ? readFileSync(file, 'utf8') : CONFIG;
  const [identifier, path] = [identifierFor(name, source), `./datasets/${name}/index.${importExtension(project)}`];
  const edited = addToConfig(source, identifier, path);
  const files = {
    'index.ts': datasetFile(name),
    'sample.csv': SAMPLE,
    [TEST_FILE]: testFile(name, `../../${basename(file)}`, cliExpression(file)),
  };
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder);
  try {
    for (const [base, content] of Object.entries(files)) writeFileSync(join(folder, base), content);
    if (edited) writeFileSync(file, edited, { flag: hasConfig ? 'w' : 'wx' });
  } catch (error) {
    rmSync(folder, { recursive: true });
    throw error;
  }

  for (const base of Object.keys(files)) terminal.print(`Wrote ${shown(join(folder, base))}`);
  if (!edited) {
    return terminal.error(
      `${shown(file)} has no one "datasets" list to add to, so it is as it was. ` +
        `Put ${identifier} in the list yourself, with: import ${identifier} from '${path}';`,
    );
  }
  const demo = options.config ? `demo --config ${options.config}` : 'demo';
  terminal.print(`${hasConfig ? `Added ${name} to` : 'Wrote'} ${shown(file)}`);
  terminal.print(`\nRun it on its synthetic sample with "lakesmith ${demo}", and test it with:`);
  terminal.print(`  node --test ${shown(join(folder, TEST_FILE))}`);
}

function refuseIfTaken(name: string, datasets: readonly Dataset[]): void {
  for (const dataset of datasets) {
    if (dataset.name === name) throw new UsageError(`There is a dataset "${name}" already. Choose another name.`);
    const wanted = [`silver.${name}`, `gold.${goldNameOf(name)}`];
    const taken = tablesOf(dataset)
      .map(qualifiedName)
      .find((table) => wanted.includes(table));
    if (taken) throw new UsageError(`The dataset ${dataset.name} has a table ${taken} already. Choose another name.`);
  }
}

/** Lakesmith loads either, but `tsc` refuses an import that ends in `.ts` unless the project allows it. */
function importExtension(project: string): 'ts' | 'js' {
  const tsconfig = join(project, 'tsconfig.json');
  const allowed = /^[^/\n]*"(allowImportingTsExtensions|rewriteRelativeImportExtensions)"\s*:\s*true/m;
  return !existsSync(tsconfig) || allowed.test(readFileSync(tsconfig, 'utf8')) ? 'ts' : 'js';
}

/** The test uses the project's own Lakesmith, or this one if the project has none. */
function cliExpression(configFile: string): string {
  try {
    createRequire(configFile).resolve('lakesmith');
    return `fileURLToPath(new URL('lakesmith.js', import.meta.resolve('lakesmith')))`;
  } catch {
    return JSON.stringify(realpathSync(process.argv[1] as string));
  }
}
