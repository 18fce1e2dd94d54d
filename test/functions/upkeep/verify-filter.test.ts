import { expect, it } from 'vitest';
import { filterFor } from '../../../functions/upkeep/verify/filter.ts';
import { withLake } from '../../../lake/lake.ts';
import { type ColumnType, duckDbType } from '../../../lake/sql/schema.ts';
import { temporaryFolder } from '../../support/lake.ts';

// The type, its values, the filter, and the rows that pass it: exactly, and if times are rounded to milliseconds.
it.each<[ColumnType, string, string, number[]]>([
  ['long', '9007199254740992, 9007199254740993, 9007199254740994', '"a" >= 9007199254740993', [2, 2]],
  ['string', `'a', 'it''s', 'z', null`, `"a" >= 'it''s'`, [2, 2]],
  ['date', `'1906-04-17', '1906-04-18', '2024-01-01'`, `"a" >= date '1906-04-18'`, [2, 2]],
  [
    'timestamp',
    `'2023-12-31 23:59:59.9994', '2023-12-31 23:59:59.9996', '2024-01-01 00:00:00.25', '2025-01-01', '2026-01-01'`,
    `"a" >= timestamp '2024-01-01 00:00:00.000'`,
    [3, 4],
  ],
  ['date', `'0044-03-15 (BC)'`, 'true', [1, 1]],
  ['timestamp', `'infinity'`, 'true', [1, 1]],
  ['integer', 'null', 'true', [1, 1]],
  ['double', '0.1, 0.2', 'true', [2, 2]],
])('filters a %s column of %s as both engines can', (type, values, sql, counts) =>
  withLake(temporaryFolder(), {}, async (lake) => {
    const engine = await lake.engine();
    const rows = `(select unnest([${values}])::${duckDbType(type)} as a)`;
    const filter = await filterFor(engine, { columns: { a: [type, 'A value'] } }, rows);
    expect(filter.sql).toBe(sql);
    const passing = (condition: string) => engine.count(`${rows} where ${condition}`);
    expect([await passing(filter.sql), await passing(filter.rounded)]).toEqual(counts);
  }),
);
