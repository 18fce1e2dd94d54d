import type { Engine } from '../sql/engine.ts';
import { refusal, type TextFile } from './file.ts';
import type { LayoutField } from './layout.ts';
import { UNITS } from './time-options.ts';
import { isTime } from './times.ts';

/** A column's numbers of nine digits or more, in one file. */
interface Evidence {
  readonly _file: number;
  readonly numbers: number;
  /** Those that are times in the field's unit, and are not crowded around the first day of 1970. */
  readonly sensible: number;
  /** Those that are a date and a time with nothing between the parts. */
  readonly packed: number;
  /** How many digits most of them have before the point. */
  readonly digits: number;
}

const PACKED = String.raw`(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d([0-5]\d(\d{3})?)?)?`;
const PACKED_FORMAT = '%Y%m%d%H%M%S%g';

/** As seconds this is the year 2100. As milliseconds it is 17 February 1970. */
const SECONDS_TO_2100 = 4_102_444_800;

/** Refuses a file in which a column's numbers are times only in another unit than the field's. */
export async function checkEpochs(
  engine: Engine,
  texts: string,
  fields: readonly LayoutField[],
  files: readonly TextFile[],
): Promise<void> {
  for (const field of fields.filter((one) => isTime(one) && !one.format)) {
    for (const evidence of await engine.rows<Evidence>(evidenceSql(texts, field))) {
      const file = files.find(({ index }) => index === evidence._file);
      if (file) judge(evidence, field, file);
    }
  }
}

function evidenceSql(texts: string, { column, type, unit }: LayoutField): string {
  const latest = unit ? 2.534e14 : 1e13;
  const milliseconds = `abs(${column}::DOUBLE) * 1e${3 - UNITS[unit ?? 'ms']}`;
  return String.raw`
    select
      _file,
      count(*) as numbers,
      count(*) filter (${type === 'timestamp' || unit !== undefined} and ${milliseconds} between ${SECONDS_TO_2100} and ${latest}) as sensible,
      count(*) filter (${column} ~ '${PACKED}') as packed,
      mode(length(split_part(ltrim(${column}, '-'), '.', 1))) as digits
    from ${texts}
    where ${column} ~ '-?[1-9]\d{8,19}(\.\d*)?'
    group by _file`;
}

function judge({ numbers, sensible, packed, digits }: Evidence, field: LayoutField, file: TextFile): void {
  const place = `under ${field.from[0]}`;
  const declare = (option: string): string =>
    field.name === 'capturedAt'
      ? `Declare capturedAt: { from: '${field.from[0]}', ${option} }`
      : `Write them in ISO 8601, or declare ${option} on the field ${field.name}`;
  if (packed === numbers && (!field.unit || (sensible === 0 && digits > 10))) {
    const format = PACKED_FORMAT.slice(0, digits - 2);
    const cause = `has numbers ${place} that look like a date and a time run together, such as ${'20240131123000000'.slice(0, digits)}`;
    throw refusal(
      file,
      cause,
      `${declare(`format: '${format}'`)}; if they count from 1970 after all, declare their unit`,
    );
  }
  if (sensible > 0) return;
  const [unit, name] =
    digits < 12
      ? (['s', 'seconds'] as const)
      : digits < 15
        ? (['ms', 'milliseconds'] as const)
        : digits < 18
          ? (['us', 'microseconds'] as const)
          : (['ns', 'nanoseconds'] as const);
  // A declared unit is believed wherever it gives a time at all: that is how to load the first weeks of 1970.
  if (field.unit && UNITS[unit] <= UNITS[field.unit]) return;
  const otherwise = unit === 's' ? `; if they are milliseconds within weeks of 1 January 1970, declare unit: 'ms'` : '';
  throw refusal(file, `has numbers ${place} that look like epoch ${name}`, declare(`unit: '${unit}'`) + otherwise);
}
