import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { dateReader } from './dates.ts';
import { checkEpochs } from './epochs.ts';
import type { Layout, NotedFile } from './layout.ts';
import { isPlain, plainValue } from './plain.ts';

export interface Page {
  readonly file: NotedFile;
  /** What it has at the layout's `capturedAt`. */
  readonly time: unknown;
}

/** When each page says it was made, read as any other time is. */
export async function pageTimes(
  engine: Engine,
  { capturedAt }: Layout,
  pages: readonly Page[],
): Promise<(Date | null)[]> {
  const given = pages.map(({ time }) =>
    typeof time === 'string' || typeof time === 'number' ? String(time).trim() : null,
  );
  if (!capturedAt || given.every((text) => text === null)) return given.map(() => null);
  const { column } = capturedAt;
  const files = pages.map(({ file }) => file);
  const texts = `(
    select
      unnest(range(${pages.length})) as page,
      unnest(${literal(JSON.stringify(files.map(({ index }) => index)))}::INTEGER[]) as _file,
      unnest(from_json(${literal(JSON.stringify(given))}, '["VARCHAR"]')) as ${column})`;
  let value = plainValue(column, capturedAt);
  if ((await engine.count(`${texts} where not ${isPlain(column, capturedAt)}`)) > 0) {
    await checkEpochs(engine, texts, [capturedAt], files);
    value = (await dateReader(engine, texts, [capturedAt], files))(capturedAt);
  }
  const rows = await engine.rows<{ time: Date | null }>(`select ${value} as time from ${texts} order by page`);
  for (const file of new Set(files.filter((_, page) => given[page] && !rows[page]?.time))) {
    file.warnings?.push(
      `${file.name} has a value under ${capturedAt.from[0]} that cannot be read as a time, so it counts as captured when it ` +
        `arrived. Declare capturedAt: { from: '${capturedAt.from[0]}' } with its format or unit, and run "lakesmith rebuild".`,
    );
  }
  return rows.map(({ time }) => time);
}
