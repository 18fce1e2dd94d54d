import type { RawFile } from '../../../lake/read/open/file.ts';
import { readRecords } from '../../../lake/read/records.ts';
import { InputError } from '../../../lake/support/errors.ts';
import { formatOf } from '../infer/column.ts';
import type { Table } from '../infer/tables.ts';
import type { Workbench } from '../infer/typing.ts';

/**
 * Each table was tried on its own files, and an import offers every file to every table.
 * @throws InputError if a table would then take another's records
 */
export async function checkTogether(
  { engine, scratch }: Workbench,
  tables: readonly Table[],
  files: readonly RawFile[],
): Promise<void> {
  const formats = Object.fromEntries(tables.map(({ reading, columns }, n) => [`t${n}`, formatOf(reading, columns)]));
  const read = await readRecords(engine, formats, files, scratch);
  for (const { file, format, rows } of read) {
    const [stray, own] = [files[file] as RawFile, tables[Number(format.slice(1))]?.reading.files ?? []];
    if (rows === 0 || own.includes(stray)) continue;
    throw new InputError(
      `${stray.name} and ${own[0]?.name} hold different tables, and their fields do not tell them apart. ` +
        'Make a dataset from each.',
    );
  }
}
