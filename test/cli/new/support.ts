import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { withDraftFrom } from '../../../cli/new/from-sample.ts';
import * as api from '../../../index.ts';
import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { temporaryFolder, testLake } from '../../support/lake.ts';

export type Content = string | Uint8Array | object;

/** Saves synthetic files. One is named by its own path, and several by their folder. */
export function saved(files: Record<string, Content>) {
  const folder = temporaryFolder();
  const paths = Object.entries(files).map(([name, content]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
    return join(folder, name);
  });
  return paths.length === 1 ? paths[0]! : folder;
}

export const zipOf = (entries: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(entries).map(([name, text]) => [name, strToU8(text)])));

export const times = <Item>(count: number, make: (n: number) => Item) =>
  Array.from({ length: count }, (_, n) => make(n));

/** What `new t --from` writes and prints, and the dataset that the written code declares. */
export async function drafted(from: string, tables: string[] = []) {
  const project = {
    folder: join(temporaryFolder(), 'datasets/t'),
    config: '../../c.ts',
    cli: "'cli'",
    tables,
    flags: '',
  };
  const draft = await withDraftFrom('t', from, project, (made) => made);
  const code = draft.files['index.ts'] as string;
  const body = code
    .replace(/^import (.*) from 'lakesmith';/, 'const $1 = api;')
    .replace('\nexport default', '\nreturn');
  const dataset: Dataset = new Function('api', body)(api);
  const said = [...draft.findings, ...draft.next].join('\n');
  return { draft, code, dataset, said, lake: testLake(dataset) };
}

/** Each silver table as `name(key) column:type …`. */
export function outline({ silver }: Dataset) {
  return silver.map(({ name, key, columns }) => {
    const typed = Object.entries(columns).map(([column, [type]]) => `${column}:${type}`);
    return `${name}(${key ?? ''}) ${typed.join(' ')}`;
  });
}
