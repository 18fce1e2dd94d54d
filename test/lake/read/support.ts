import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import type { RecordFormat } from '../../../lake/read/format.ts';
import { readRecords } from '../../../lake/read/records.ts';
import { Engine } from '../../../lake/sql/engine.ts';
import { InputError } from '../../../lake/support/errors.ts';

// Every sample in this folder is synthetic.

export const folder = mkdtempSync(join(tmpdir(), 'lakesmith-read-'));
export const scratch = join(folder, 'scratch');
export const engine = await Engine.open(join(folder, 'spill'));

afterAll(async () => {
  await engine.close();
  rmSync(folder, { recursive: true });
});

export const EVENTS: RecordFormat = {
  description: 'event GeoJSON',
  recordsAt: 'features',
  capturedAt: 'metadata.generated',
  fields: {
    id: 'string',
    mag: { type: 'double', from: 'properties.mag' },
    sig: { type: 'integer', from: 'properties.sig' },
    place: { type: 'string', from: 'properties.place' },
    kind: { type: 'string', from: 'properties.magType', optional: true },
    depth: { type: 'double', from: 'geometry.coordinates[2]' },
  },
};

export const BEDS: RecordFormat = {
  description: 'a beds file',
  fields: {
    country: 'string',
    date: { type: 'date', isoWeek: 'year_week' },
    year_week: { type: 'string', optional: true },
    beds: 'integer',
    rate: 'double',
    postal_code: { type: 'string', optional: true },
  },
  refuse: { weekly_beds: 'It counts weeks, not days' },
};

let count = 0;

export function save(content: string | Buffer, name = 'sample') {
  const path = join(folder, String(count++));
  writeFileSync(path, content);
  return { path, name };
}

/** Dates and times come back as text. */
export async function rowsOf(key: string) {
  const rows = await engine.rows<{ json: string }>(
    `select to_json(t) as json from raw."${key}" t order by _file, rowid`,
  );
  return rows.map(({ json }) => JSON.parse(json));
}

export async function read(format: RecordFormat, ...contents: (string | Buffer)[]) {
  const files = contents.map((content) => save(content));
  await readRecords(engine, { it: format }, files, scratch);
  return rowsOf('it');
}

/** The rows of one file, and what the reader says of it. */
export async function readOne(format: RecordFormat, content: string | Buffer) {
  const [found] = await readRecords(engine, { it: format }, [save(content)], scratch);
  return { rows: await rowsOf('it'), lacking: found?.lacking, warnings: found?.warnings?.join('\n') };
}

export async function refusalOf(format: RecordFormat, content: string | Buffer) {
  const error = await read(format, content).then(
    (rows) => `accepted: ${JSON.stringify(rows)}`,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^sample /);
  return error.message as string;
}

export { readRecords };
