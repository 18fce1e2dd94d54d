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
import { addToConfig } from '../new/add-to-config.ts';
import { type Draft, TEST_FILE } from '../new/draft.ts';
import { CONFIG, goldNameOf, starter } from '../new/templates.ts';
import { quoted } from '../new/text/code.ts';
import { identifierFor } from '../new/text/identifier.ts';
import type { Terminal } from '../output/terminal.ts';
import type { Session } from '../session/session.ts';

export default async function newDataset(session: Session, name: string, { from }: { from?: string }): Promise<void> {
  const { terminal, options } = session;
  const mistake = nameMistake(name);
  if (mistake) throw new UsageError(`A dataset cannot be called "${name}": ${mistake}.`);
  const file = resolve(options.config ?? findConfigFile(undefined, '--config') ?? CONFIG_FILE);
  const datasets = existsSync(file) ? (await session.config()).datasets : builtInDatasets();
  refuseIfTaken(name, datasets);
  const folder = join(dirname(file), 'datasets', name);
  if (existsSync(folder))
    throw new UsageError(`${shown(folder)} exists already. Choose another name, or move it away.`);

  const project = {
    folder,
    config: `../../${basename(file)}`,
    cli: cliExpression(file),
    tables: datasets.flatMap(tablesOf).map(qualifiedName),
    flags: options.config ? ` --config ${options.config}` : '',
  };
  const save = (draft: Draft): void => write(terminal, name, file, folder, draft);
  if (from === undefined) return save(starter(name, project));
  terminal.progress(`${name}: reading the sample`);
  await (await import('../new/from-sample.ts')).withDraftFrom(name, from, project, save, session.signal);
}

function write(terminal: Terminal, name: string, file: string, folder: string, { files, findings, next }: Draft): void {
  const hasConfig = existsSync(file);
  const source = hasConfig ? readFileSync(file, 'utf8') : CONFIG;
  const identifier = identifierFor(name, source);
  const path = `./datasets/${name}/index.${importExtension(dirname(file))}`;
  const edited = addToConfig(source, identifier, path);
  const made = mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder);
  try {
    for (const [base, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, base)), { recursive: true });
      writeFileSync(join(folder, base), typeof content === 'string' ? content : readFileSync(content.copyOf));
    }
    if (edited) writeFileSync(file, edited, { flag: hasConfig ? 'w' : 'wx' });
  } catch (error) {
    rmSync(made ?? folder, { recursive: true });
    throw error;
  }

  const written = new Set(Object.keys(files).map((base) => `Wrote ${shown(join(folder, base.replace(/\/.*/, '/')))}`));
  for (const line of [...findings, ...written]) terminal.print(line);
  if (edited) {
    terminal.print(`${hasConfig ? `Added ${name} to` : 'Wrote'} ${shown(file)}`);
    for (const line of [...next, `  node --test ${shown(join(folder, TEST_FILE))}`]) terminal.print(line);
  } else {
    terminal.error(
      `${shown(file)} has no one "datasets" list to add to, so it is as it was. ` +
        `Put ${identifier} in the list yourself, with: import ${identifier} from '${path}';`,
    );
  }
}

function shown(path: string): string {
  return relative('', path);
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
    return quoted(realpathSync(process.argv[1] as string));
  }
}
