import type { DuckDBResult, DuckDBValueConverter } from '@duckdb/node-api';
import { exactly } from '../sql/decimals.ts';
import { duckdb } from '../sql/engine.ts';
import type { QueryResult } from './result.ts';

const NUMERIC = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL|BIGNUM)$/;

/** Streams a DuckDB result as plain values. */
export function toQueryResult(result: DuckDBResult): QueryResult {
  const { DuckDBTypeId, JSDuckDBValueConverter, JsonDuckDBValueConverter } = duckdb();
  const plain: DuckDBValueConverter<unknown> = (value, type) => {
    if (value === null) return null;
    const name = DuckDBTypeId[type.typeId];
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (name === 'DECIMAL') return exactly(String(value));
    if (name === 'INTERVAL' || (name.startsWith('TIMESTAMP') && !(value as { isFinite: boolean }).isFinite)) {
      return String(value);
    }
    if (name.startsWith('TIMESTAMP')) {
      return (JSDuckDBValueConverter(value, type, JSDuckDBValueConverter) as Date).toISOString();
    }
    return JsonDuckDBValueConverter(value, type, plain as typeof JsonDuckDBValueConverter);
  };
  async function* rows(): AsyncIterable<unknown[]> {
    for await (const chunk of result) yield* chunk.convertRows(plain);
  }
  const columns = result.deduplicatedColumnNames().map((name, index) => {
    const type = result.columnType(index);
    return { name, numeric: NUMERIC.test(DuckDBTypeId[type.typeId]), scale: 'scale' in type ? type.scale : undefined };
  });
  return { columns, rows: rows() };
}
