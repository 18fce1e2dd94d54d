import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { codeOf, isDuckDbFileError } from '../support/errors.ts';
import { fieldText, matchColumns, unreadColumns } from './csv-columns.ts';
import {
  byPreference,
  type Fit,
  type JsonPath,
  type Layout,
  listOf,
  type NotedFile,
  nameKey,
  optionalNames,
} from './layout.ts';
import { cutOff, type RawFile, refusal, tailOf } from './open/file.ts';
import type { Opened } from './open/unpack.ts';
import { trimmed } from './plain.ts';
import { unreadWarning } from './unread.ts';

/** SQL for a value in a Parquet file, and DuckDB's name for its type. */
export interface Stored {
  readonly value: string;
  readonly type: string;
}

export interface ParquetFit extends Fit {
  readonly file: NotedFile & Opened;
  /** The file as a relation. Its columns are numbered, since their names are the file's to choose. */
  readonly source: string;
  /** For each field, SQL for its text, and where it is if it is in one place. */
  readonly texts: readonly { text: string; stored?: Stored }[];
}

interface Described {
  readonly column_name: string;
  readonly column_type: string;
}

/** The layouts that a Parquet file fits, best first. Columns are matched as a CSV's are, and paths lead into them. */
export async function recogniseParquet(
  engine: Engine,
  file: NotedFile & Opened,
  layouts: readonly Layout[],
): Promise<ParquetFit[]> {
  if (tailOf(file, 4).toString() !== 'PAR1') throw cutOff(file, 'before the index of its Parquet data');
  const scan = `read_parquet(${literal(file.path.replace(/[[*?]/g, '[$&]'))}, hive_partitioning = false)`;
  const columns = await blamingFile(file, engine.rows<Described>(`describe from ${scan}`));
  const names = columns.map(({ column_name }) => column_name);
  const source = `${scan} stored(${names.map((_, position) => `c${position}`).join(', ')})`;
  const whole = (position: number): Stored => ({ value: `c${position}`, type: columns[position]?.column_type ?? '' });

  /** DuckDB's binder says whether a path leads anywhere. */
  async function nested([first, ...steps]: JsonPath): Promise<(Stored & { position: number })[]> {
    const position = names.indexOf(String(first));
    if (position === -1 || steps.length === 0 || !isNested(whole(position).type)) return [];
    const value = `c${position}${steps.map((step) => `[${typeof step === 'number' ? step + 1 : literal(step)}]`).join('')}`;
    const described = blamingFile(file, engine.rows<Described>(`describe select ${value} from ${source}`));
    const [found] = await described.catch(() => []);
    return found ? [{ value, type: found.column_type, position }] : [];
  }

  const fits: (ParquetFit & { missing: string[] })[] = [];
  for (const layout of layouts) {
    const sources = matchColumns(layout, names);
    const texts: ParquetFit['texts'][number][] = [];
    for (const [index, { paths, type }] of layout.fields.entries()) {
      const inner = (await Promise.all(paths.map(nested))).flat();
      const own = sources[index] ?? [];
      const all = inner.map((stored) => trimmed(textOf(stored, type === 'json')));
      if (own.length > 0 || all.length === 0) all.push(fieldText(own, (position) => textOf(whole(position), false)));
      const places = [...inner, ...own.map(({ position, item }) => (item === undefined ? whole(position) : undefined))];
      texts.push({ text: `coalesce(${all.join(', ')})`, stored: places.length === 1 ? places[0] : undefined });
      sources[index] = [...inner, ...own];
    }
    const absent = layout.fields.filter((_, index) => sources[index]?.length === 0);
    const lacking = optionalNames(absent);
    const warnings = unreadWarning(file, layout, lacking, unreadColumns(names, sources));
    const missing = absent.filter((field) => !field.optional).map(({ from }) => from[0]);
    const found = layout.fields.length - absent.length;
    fits.push({ file: { ...file, warnings }, layout, source, texts, found, lacking, warnings, missing });
  }

  const complete = fits.filter(({ found, missing }) => found > 0 && missing.length === 0).sort(byPreference);
  const { layout, found, missing } = complete[0] ?? fits.reduce((best, fit) => (fit.found > best.found ? fit : best));
  for (const [name, reason] of Object.entries(found >= layout.fields.length / 2 ? (layout.refuse ?? {}) : {})) {
    if (names.map(nameKey).includes(nameKey(name)))
      throw refusal(file, `has the column ${name}`, reason.replace(/\.$/, ''));
  }
  if (complete.length > 0) return complete;
  const cause = `is not ${layout.description}: it is a Parquet file that lacks ${listOf(missing) || 'all its fields'}`;
  throw refusal(file, cause, 'Check that it is a file of this dataset, and restore or rename those columns');
}

export function isNested(type: string): boolean {
  return /^(STRUCT|MAP|UNION|JSON|VARIANT)|]$/.test(type);
}

function textOf({ value, type }: Stored, asJson: boolean): string {
  // Some writers do not mark their text as text.
  if (type === 'BLOB') return `coalesce(try(decode(${value})), ${value}::VARCHAR)`;
  if (type === 'JSON' && !asJson) return `(${value} ->> '$')`;
  return asJson || isNested(type) ? `(to_json(${value})::VARCHAR)` : `(${value}::VARCHAR)`;
}

/** DuckDB's own message names the working copy, and may quote a value. */
export function blamingFile<Result>(file: RawFile, reading: Promise<Result>): Promise<Result> {
  return reading.catch((error: unknown) => {
    if (!isDuckDbFileError(error) || codeOf(error) || /No space left|Could not write/.test(String(error))) throw error;
    throw refusal(
      file,
      'is a Parquet file that is damaged, or of a kind that DuckDB cannot read',
      'Download or export it again',
    );
  });
}
