import type { DuckDBType } from '@duckdb/node-api';
import { pathsSql } from '../../../lake/read/open/file.ts';
import { duckdb, type Engine } from '../../../lake/sql/engine.ts';
import { type Field, isAwkward, type Part, type Place } from './reading.ts';

/** Parquet states its types, so only its whole numbers and its texts are looked at for times. */
export async function parquetPlace(engine: Engine, { root, path, name }: Part): Promise<Place> {
  const result = await engine.connection.run(`from read_parquet(${pathsSql([path])}) limit 0`);
  const fields = result.columnNames().flatMap((column, index) => fieldsAt([column], result.columnType(index)));
  return {
    kind: root.kind,
    peek: () => [],
    read: async (files) => ({ name, files: files.all, fields }),
  };
}

function fieldsAt(path: readonly string[], type: DuckDBType): Field[] {
  const { DuckDBTypeId: Id } = duckdb();
  const field = { path, label: path.join(' ') };
  if (type.typeId === Id.STRUCT && ![...path, ...type.entryNames].some(isAwkward)) {
    return type.entryNames.flatMap((name) => fieldsAt([...path, name], type.typeForEntry(name)));
  }
  if (type.typeId === Id.DECIMAL) return [{ ...field, type: `decimal(${type.width},${type.scale})` }];
  const name = Id[type.typeId];
  if (name.endsWith('INT') || name.endsWith('INTEGER')) return [{ ...field, isNumber: true }];
  if (name === 'DOUBLE' || name === 'FLOAT') return [{ ...field, type: 'double' }];
  if (name === 'VARCHAR') return [field];
  if (name.startsWith('TIMESTAMP')) return [{ ...field, type: 'timestamp' }];
  return [{ ...field, type: name === 'DATE' ? 'date' : name === 'BOOLEAN' ? 'boolean' : 'string' }];
}
