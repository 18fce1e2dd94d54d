import { stat } from 'node:fs/promises';
import {
  type DataFile,
  dataFilesOf,
  type Layout,
  localPath,
  REBUILD_REMEDY,
  relationOf,
} from '../../../lake/delta/data-files.ts';
import { localKeysPath } from '../../../lake/delta/key-index.ts';
import type { DeltaLog } from '../../../lake/delta/log.ts';
import { columnsOf } from '../../../lake/delta/metadata.ts';
import type { Snapshot } from '../../../lake/delta/snapshot.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { TableName } from '../../../lake/sql/schema.ts';
import { putBackOrStartAgain } from '../../../lake/store/json.ts';
import { DamagedFileError, isDuckDbFileError } from '../../../lake/support/errors.ts';
import { count } from '../../../lake/support/words.ts';
import { EVERY_ROW, type Filter, filterFor } from './filter.ts';
import { checkEach, summarised } from './findings.ts';

/** DuckDB's counts: of every row, and of those that pass each form of the filter. */
export interface Counts {
  readonly rows: number;
  readonly filtered: number;
  readonly rounded: number;
}

export interface Scanned {
  readonly version: number;
  readonly problems: readonly string[];
  readonly filter: Filter;
  readonly counts: Counts;
}

/** Checks and counts a table's live files. Asked again after the table has moved, it reads only the new ones. */
export class TableScan {
  readonly log: DeltaLog;
  private readonly counted = new Map<string | undefined, Counts>();
  private filter: Promise<Filter> | undefined;

  constructor(
    private readonly lake: Lake,
    table: TableName,
  ) {
    this.log = lake.log(table);
  }

  /** The newest version, or `undefined` if the table does not exist. */
  async latest(): Promise<Scanned | undefined> {
    const snapshot = await this.log.latest();
    if (!snapshot) return undefined;
    const files = dataFilesOf(this.log.root, snapshot);
    const unseen = files.filter(({ key }) => !this.counted.has(key));
    // The filter is taken from the first file that is read, and one from the middle leaves files on both sides of it.
    unseen.sort((a, b) => ((a.key as string) < (b.key as string) ? -1 : 1));
    unseen.unshift(...unseen.splice(unseen.length >> 1, 1));
    const found = await checkEach(this.lake, this.log.name, unseen, (file) => this.check(layoutOf(snapshot), file));
    const problems = summarised(found, this.log.name);
    // A file may have been replaced and vacuumed meanwhile.
    if (problems.length > 0 && (await this.log.latest())?.version !== snapshot.version) return this.latest();

    const unhashed = files.filter(({ tags }) => !tags?.sha256).length;
    if (unhashed > 0) {
      this.lake.reporter.warn(
        `Another tool wrote ${count(unhashed, 'file')} of ${this.log.name}, with no hash. For those, only the size and that every row can be read are checked.`,
      );
    }
    const sum = (name: keyof Counts): number =>
      files.reduce((total, { key }) => total + (this.counted.get(key)?.[name] ?? 0), 0);
    const counts = { rows: sum('rows'), filtered: sum('filtered'), rounded: sum('rounded') };
    return { version: snapshot.version, problems, filter: (await this.filter) ?? EVERY_ROW, counts };
  }

  private async check(layout: Layout, file: DataFile): Promise<void> {
    const path = await localPath(this.lake, file);
    await localKeysPath(this.lake, file);
    const [engine, rows] = [await this.lake.engine(), await relationOf(this.lake, layout, [file])];
    if (!file.tags?.sha256) await this.checkUnhashed(file, path, rows);
    this.filter ??= filterFor(engine, layout, rows);
    const { sql, rounded } = await this.filter;
    const counts = await engine.row<Counts>(
      `select count(*) as rows, count(*) filter (${sql}) as filtered, count(*) filter (${rounded}) as rounded from ${rows}`,
    );
    this.counted.set(file.key, counts);
  }

  private async checkUnhashed({ key = '', size }: DataFile, path: string, rows: string): Promise<void> {
    const remedy = key.startsWith('ops/') ? putBackOrStartAgain(key) : REBUILD_REMEDY;
    const damaged = (how: string): Error => new DamagedFileError(`${key} is damaged: ${how}. ${remedy}`);
    if ((await stat(path)).size !== size) throw damaged('its size is not the one in the log');
    await (await this.lake.engine()).run(`select max(hash(*columns(*))) from ${rows}`).catch((error: unknown) => {
      throw isDuckDbFileError(error) ? damaged('its rows cannot be read') : error;
    });
  }
}

function layoutOf({ metaData }: Snapshot): Layout {
  return { columns: columnsOf(metaData), partitionBy: metaData.partitionColumns[0] };
}
