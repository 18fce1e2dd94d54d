import type { Engine } from '../sql/engine.ts';
import { inFull } from './digits.ts';
import { type LayoutField, listOf, type NotedFile } from './layout.ts';
import { refusal } from './open/file.ts';
import { UNITS } from './time-options.ts';
import { isTime } from './times.ts';

/** A column's numbers of nine digits or more, in one file. */
interface Evidence {
  readonly _file: number;
  readonly numbers: number;
  /** Those that are times in the field's unit, and are not crowded around the first day of 1970. */
  readonly sensible: number;
  /** Those that would be recent as seconds, and those that are from 1970 to 1973 as milliseconds. */
  readonly recent: number;
  readonly early: number;
  /** Those that are a date and a time with nothing between the parts. */
  readonly packed: number;
  /** How many digits most of them have before the point. */
  readonly digits: number;
}

/** What a column's numbers look like, and the option that would read them so. */
interface Finding {
  readonly field: LayoutField;
  readonly looksLike: string;
  readonly option: string;
  readonly otherwise: string;
  /** Whether they are read as declared all the same. */
  readonly isBelieved: boolean;
}

/** Each unit, and the most digits that a time of these centuries has in it. */
const BY_DIGITS = [
  { most: 11, unit: 's', name: 'seconds' },
  { most: 14, unit: 'ms', name: 'milliseconds' },
  { most: 17, unit: 'us', name: 'microseconds' },
  { most: 20, unit: 'ns', name: 'nanoseconds' },
] as const;

const PACKED = String.raw`(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d([0-5]\d(\d{3})?)?)?`;
const PACKED_FORMAT = '%Y%m%d%H%M%S%g';

/** As seconds this is the year 2100. As milliseconds it is 17 February 1970. */
const SECONDS_TO_2100 = 4_102_444_800;

/** Refuses a file in which a column's numbers are times only in another unit than the field's. */
export async function checkEpochs(
  engine: Engine,
  texts: string,
  fields: readonly LayoutField[],
  files: readonly NotedFile[],
): Promise<void> {
  const findings = new Map<number, Finding[]>();
  for (const field of fields.filter((one) => isTime(one) && !one.format)) {
    for (const evidence of await engine.rows<Evidence>(evidenceSql(texts, field))) {
      const finding = judge(evidence, field);
      if (finding) findings.set(evidence._file, [...(findings.get(evidence._file) ?? []), finding]);
    }
  }
  for (const [index, all] of findings) {
    const file = files.find((one) => one.index === index);
    const worst = all.find(({ isBelieved }) => !isBelieved) ?? all[0];
    if (!file || !worst) continue;
    const alike = all.filter(({ option }) => option === worst.option).map(({ field }) => field);
    const cause = `has numbers under ${listOf(alike.map(({ from }) => from[0]))} that look like ${worst.looksLike}`;
    if (!worst.isBelieved) throw refusal(file, cause, remedy(alike, worst));
    file.warnings?.push(
      `${file.name} ${cause}, though their unit is ${worst.field.unit ?? 'ms'}. Check the times that were loaded, and if they are in 1970 by mistake, write them in ISO 8601.`,
    );
  }
}

function remedy(fields: readonly LayoutField[], { field, option, otherwise }: Finding): string {
  if (field.name === 'capturedAt') return `Declare capturedAt: { from: '${field.from[0]}', ${option} }${otherwise}`;
  const names = `${fields.length > 1 ? 'fields' : 'field'} ${listOf(fields.map(({ name }) => name))}`;
  return `Write them in ISO 8601, or declare ${option} on the ${names}${otherwise}`;
}

function evidenceSql(texts: string, { column, type, unit }: LayoutField): string {
  const latest = unit ? 2.534e14 : 1e13;
  const milliseconds = `abs(${column}::DOUBLE) * 1e${3 - UNITS[unit ?? 'ms']}`;
  return String.raw`
    select
      _file,
      count(*) as numbers,
      count(*) filter (${type === 'timestamp' || unit !== undefined} and ${milliseconds} between ${SECONDS_TO_2100} and ${latest}) as sensible,
      count(*) filter (${milliseconds} between 1e9 and 2.2e9) as recent,
      count(*) filter (${milliseconds} between 2.2e9 and 1e11) as early,
      count(*) filter (${column} ~ '${PACKED}') as packed,
      mode(length(split_part(ltrim(${column}, '-'), '.', 1))) as digits
    from (select _file, if(${column} like '%e%' or ${column} like '%E%', ${inFull(column)}, ${column}) as ${column} from ${texts})
    where ${column} ~ '-?[1-9]\d{8,19}(\.\d*)?'
    group by _file`;
}

function judge(
  { numbers, sensible, recent, early, packed, digits }: Evidence,
  field: LayoutField,
): Finding | undefined {
  if (packed === numbers && (!field.unit || (sensible === 0 && digits > 10))) {
    const looksLike = `a date and a time run together, such as ${'20240131123000000'.slice(0, digits)}`;
    const option = `format: '${PACKED_FORMAT.slice(0, digits - 2)}'`;
    return {
      field,
      looksLike,
      option,
      otherwise: '; if they count from 1970 after all, declare their unit',
      isBelieved: false,
    };
  }
  // A history that reaches January 1970 has the years after it too. With none of those, the units are probably mixed.
  const isMixed = !field.unit && recent > 0 && early === 0;
  if (sensible > 0 && !isMixed) return undefined;
  const { unit, name } = BY_DIGITS.find(({ most }) => sensible > 0 || digits <= most) ?? BY_DIGITS[3];
  if (field.unit && UNITS[unit] === UNITS[field.unit]) return undefined;
  const otherwise = unit === 's' ? `; if they are milliseconds within weeks of 1 January 1970, declare unit: 'ms'` : '';
  // A declared unit is believed wherever it gives a time at all: that is how to load the first weeks of 1970.
  const isBelieved = field.unit ? UNITS[unit] < UNITS[field.unit] : sensible > 0;
  return { field, looksLike: `epoch ${name}`, option: `unit: '${unit}'`, otherwise, isBelieved };
}
