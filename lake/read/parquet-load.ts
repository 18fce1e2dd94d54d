import type { Engine } from '../sql/engine.ts';
import { convert, TEXTS } from './convert.ts';
import { type LayoutField, missingIn, sqlType } from './layout.ts';
import { refusal } from './open/file.ts';
import { MAX_RECORD_BYTES, mebibytes } from './open/limits.ts';
import { blamingFile, isNested, type ParquetFit } from './parquet.ts';
import { GIVE_UP, isPlain, plainValue } from './plain.ts';
import { mayBeDamaged } from './spreadsheet-damage.ts';

/** Adds a Parquet file's rows to its layout's table: in one scan if its values are plain, or else as a CSV's would be. */
export async function loadParquet(engine: Engine, fit: ParquetFit): Promise<void> {
  const { file, layout, source, texts } = fit;
  await checkSize(engine, fit);
  const values = layout.fields.map((field, index) => quickValue(field, fit, index));
  const quickly = engine.run(
    `insert into ${layout.table} select ${values.join(',\n')}, ${file.index}, null, null from ${source}`,
  );
  if (
    await blamingFile(file, quickly).then(
      () => true,
      () => false,
    )
  )
    return;

  const staging = engine.run(`
    create or replace table ${TEXTS} as
    select
      ${layout.fields.map(({ column }, index) => `${texts[index]?.text} as ${column}`).join(',\n')},
      ${file.index} as _file, null::TIMESTAMPTZ as _captured_at, null::VARCHAR as _problem
    from ${source}`);
  await blamingFile(file, staging);
  await convert(engine, layout, [file], ',');
}

/** A few bytes of Parquet can stand for a billion rows, or for one long text in every row. */
async function checkSize(engine: Engine, { file, source, texts }: ParquetFit): Promise<void> {
  const cells = (await blamingFile(file, engine.count(source))) * texts.length;
  file.allowance.check(cells);
  const lengths = texts.map(({ text, stored }) => {
    if (stored?.type === 'VARCHAR') return `coalesce(strlen(${stored.value}), 0)`;
    return stored && stored.type !== 'BLOB' && !isNested(stored.type) ? '0' : `coalesce(strlen(${text}), 0)`;
  });
  const { total, longest } = await blamingFile(
    file,
    engine.row<{ total: number | null; longest: number | null }>(
      `select sum(bytes) as total, max(bytes) as longest from (select ${lengths.join(' + ')} as bytes from ${source})`,
    ),
  );
  if ((longest ?? 0) > MAX_RECORD_BYTES) {
    const cause = `has a row larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}`;
    throw refusal(file, cause, 'Check that it is a file of this dataset');
  }
  file.allowance.check(cells + (total ?? 0));
}

function quickValue(field: LayoutField, { layout, texts }: ParquetFit, index: number): string {
  const { text = 'null', stored } = texts[index] ?? {};
  const missing = missingIn(field, layout, true);
  const orGiveUp = (isFine: string, value: string): string =>
    `case when not ${isFine} then ${GIVE_UP} else ${value} end`;
  if (field.type === 'string') {
    return orGiveUp(`(${missing.length === 0} and not ${mayBeDamaged(text, true)})`, plainValue(text, field));
  }
  // A number such as -999 may mean "missing".
  if (stored && fitsAsItIs(stored.type, field) && !missing.some((mark) => /\d/.test(mark))) {
    const mayBeInfinite = ['double', 'date', 'timestamp'].includes(field.type);
    return mayBeInfinite ? orGiveUp(`isfinite(${stored.value})`, stored.value) : stored.value;
  }
  return `if(${text} is null, null, ${orGiveUp(isPlain(text, field, missing), `coalesce(${plainValue(text, field)}, ${GIVE_UP})`)})`;
}

function fitsAsItIs(stored: string, { type }: LayoutField): boolean {
  if (type === 'timestamp') return stored === 'TIMESTAMP WITH TIME ZONE';
  if (type === 'integer' || type === 'long') return /^U?(TINYINT|SMALLINT|INTEGER|BIGINT)$/.test(stored);
  return stored === sqlType(type).replace(' ', '');
}
