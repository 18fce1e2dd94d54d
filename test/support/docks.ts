import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type DatasetSettings, defineDataset, download } from 'lakesmith';
import { onTestFinished } from 'vitest';
import { temporaryFile } from './lake.ts';
import { type Handler, startStandIn } from './stand-in.ts';

export const COLUMNS = { id: ['string', 'The dock'], area: ['string', 'Its area'], bikes: ['integer', 'Bikes in it'] };
export const GOLD_COLUMNS = { area: ['string', 'The area'], bikes: ['long', 'Bikes in it'] };

/** A small synthetic dataset, with any part replaced. It is untyped, as a config is when it loads. */
export function docks({ silver, gold, ...rest }: Record<string, any> = {}, settings?: DatasetSettings) {
  const definition = {
    name: 'bikes',
    description: 'Synthetic bike docks.',
    source: { url: 'http://127.0.0.1:9', fetch: download(['docks.csv']) },
    silver: [
      {
        name: 'docks',
        description: 'One row per dock.',
        key: ['id'],
        merge: { mode: 'upsert' },
        columns: COLUMNS,
        rules: { bikes_possible: { description: 'Not negative', check: 'bikes >= 0', severity: 'quarantine' } },
        ...silver,
      },
    ],
    gold: [
      {
        name: 'areas',
        description: 'One row per area.',
        key: ['area'],
        columns: GOLD_COLUMNS,
        sql: 'select area, sum(bikes) as bikes from silver.docks group by area',
        ...gold,
      },
    ],
    ...rest,
  };
  return defineDataset(definition, settings);
}

export const csv = (...lines: string[]) => temporaryFile('docks.csv', `${lines.join('\n')}\n`);

export async function serve(handler: Handler) {
  const server = await startStandIn(handler);
  onTestFinished(server.close);
  return server;
}

/** Every file under a folder, by its path there, with each byte as one character. */
export function contentsOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path), 'latin1')]));
}
