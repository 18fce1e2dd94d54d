import type { Trino, TrinoResult } from '../../scripts/emulators/trino.ts';

export interface Outcome extends TrinoResult {
  /** How many rows an UNLOAD wrote. */
  readonly written?: number;
}

const MOST_PARTITIONS = 100;
const UNLOAD = /^\s*unload\s*\((?<query>.*)\)\s*to\s*(?<location>'[^']+')\s*with\s*\((?<options>[^()]*)\)\s*$/is;
const TIME_TRAVEL = /\bfor\s+(?:version|timestamp)\s+as\s+of\b/i;

/** Runs a statement in Trino as Athena would: with UNLOAD, which Trino lacks, and without what only Trino allows. */
export async function runAsAthena(
  trino: Trino,
  sql: string,
  database: string | undefined,
  signal: AbortSignal,
): Promise<Outcome> {
  if (TIME_TRAVEL.test(sql)) throw new Error('NOT_SUPPORTED: Athena cannot read an earlier version of a Delta table');
  const unload = UNLOAD.exec(sql)?.groups;
  if (!unload) return trino.query(sql, database, signal);

  const { query, location, options = '' } = unload;
  const compression = /\bcompression\s*=\s*'\w+'/i;
  // Trino has no such table property, and the codec changes no row.
  const properties = options.split(/,(?![^[]*\])/).filter((option) => !compression.test(option));
  const name = `t${crypto.randomUUID().replaceAll('-', '')}`;
  await trino.query('create schema if not exists unloading');
  try {
    const create = `create table unloading.${name} with (external_location = ${location}, ${properties}) as ${query}\n`;
    const { rows } = await trino.query(create, database, signal);
    if (/\bpartitioned_by\b/i.test(options)) {
      const partitions = await trino.query(`select * from unloading."${name}$partitions"`);
      // As in Athena, the files of a failed statement stay.
      if (partitions.rows.length > MOST_PARTITIONS) {
        throw new Error(
          `HIVE_TOO_MANY_OPEN_PARTITIONS: Exceeded limit of ${MOST_PARTITIONS} open writers for partitions`,
        );
      }
    }
    return { columns: [{ name: 'rows', type: 'bigint' }], rows: [], written: Number(rows[0]![0]) };
  } finally {
    // The table is external, so its files are kept.
    await trino.query(`drop table if exists unloading.${name}`);
  }
}
