import type { Engine } from '../sql/engine.ts';
import { identifier, literal } from '../sql/quoting.ts';
import { inFull, once } from './digits.ts';
import type { LayoutField } from './layout.ts';
import { refusal, type TextFile } from './open/file.ts';
import { epochPattern, isTime, timePattern, timeValue } from './times.ts';

const ORDERS = ['dmy', 'mdy', 'ymd'] as const;
type Order = (typeof ORDERS)[number];

/** For each order, the values that rule it out; for each pair, the values that they read differently. */
type Evidence = Readonly<Record<Order | `${Order}_${Order}` | '_file' | 'dotted' | 'serials' | 'total', number>>;

const CLOCK = String.raw`(?i)(?:T|,?\pZ+)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\pZ*([ap]m)?\pZ*(Z|UTC|GMT)?((?:[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?)$`;

const MACROS = String.raw`
  -- The date's three parts with a space between them, without its weekday and its time of day.
  create or replace temp macro read_day(text) as trim(regexp_replace(
    regexp_replace(regexp_replace(text, '${CLOCK}', ''), '(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*', ''),
    '[-/.,\pZ]+', ' ', 'g'
  ));

  -- strptime alone would take 20 for the year 20, so the digits are counted first.
  create or replace temp macro read_date(day, day_order) as (case
    when day ~ '\d{4} \d\d? \d\d?' then try_strptime(day, '%Y %m %d')
    when day ~ '(19|20)\d{6}' then try_strptime(day[:4] || ' ' || day[5:6] || ' ' || day[7:], '%Y %m %d')
    when day ~ '\d{4} \pL+ \d\d?' then try_strptime(day, ['%Y %b %d', '%Y %B %d'])
    when day ~ '(\d\d? \pL+|\pL+ \d\d?) (\d\d|\d{4})' then try_strptime(
      regexp_replace(day, '(?i)\bsept\b', 'Sep'),
      ['%d %b %y', '%d %B %y', '%b %d %y', '%B %d %y', '%d %b %Y', '%d %B %Y', '%b %d %Y', '%B %d %Y']
    )
    when not day ~ '\d\d? \d\d? (\d\d|\d{4})' then null
    when day_order = 'dmy' then if(day ~ '.*\d{4}', try_strptime(day, '%d %m %Y'), try_strptime(day, '%d %m %y'))
    when day_order = 'mdy' then if(day ~ '.*\d{4}', try_strptime(day, '%m %d %Y'), try_strptime(day, '%m %d %y'))
    when day ~ '\d\d \d\d \d\d' then try_strptime(day, '%y %m %d')
  end)::DATE;

  create or replace temp macro read_clock_parts(text) as
    regexp_extract(text, '${CLOCK}', ['hour', 'minute', 'second', 'half', 'utc', 'zone']);

  -- HH:MM:SS, which is midnight for a date alone.
  create or replace temp macro read_clock(parts) as if(parts['hour'] = '', '00:00:00', printf(
    '%02d:%s:%s',
    case
      when parts['half'] = '' then try_cast(parts['hour'] as INTEGER)
      when try_cast(parts['hour'] as INTEGER) <= 12
        then try_cast(parts['hour'] as INTEGER) % 12 + if(lower(parts['half']) = 'pm', 12, 0)
    end,
    parts['minute'],
    coalesce(nullif(parts['second'], ''), '00')
  ));

  create or replace temp macro read_offset(parts) as
    if(parts['zone'] = '' and parts['utc'] <> '', 'Z', parts['zone']);

  create or replace temp macro read_fits_week(day, week) as
    day is not null and (week is null or yearweek(day) = week);`;

/** Decides for each file whether its dates start with the day or the month, and returns the SQL that reads them. */
export async function dateReader(
  engine: Engine,
  texts: string,
  irregular: readonly LayoutField[],
  files: readonly TextFile[],
): Promise<(field: LayoutField) => string> {
  const fields = irregular.filter((field) => isTime(field) && !field.format);
  const cases: string[] = [];
  if (fields.length > 0) {
    await engine.run(MACROS);
    const names = fields.map((field) => field.from[0]).join(' and ');
    for (const evidence of await engine.rows<Evidence>(evidenceSql(texts, fields))) {
      const file = files.find(({ index }) => index === evidence._file);
      if (file) cases.push(`when ${file.index} then '${orderOf(evidence, file, names)}'`);
    }
  }
  const order = cases.length > 0 ? `case _file ${cases.join(' ')} end` : "'dmy'";

  return (field) => {
    const { column } = field;
    const day = once(`read_day(${column})`, (it) => `read_date(${it}, ${order})`);
    const parts = `read_clock_parts(${column})`;
    const rewritten =
      field.type === 'date'
        ? `if(${once(parts, (it) => `read_clock(${it})`)} ~ '[0:.]+', ${day}::VARCHAR, null)`
        : `${day} || ' ' || ${once(parts, (it) => `read_clock(${it}) || read_offset(${it})`)}`;
    const epoch = once(inFull(column), (it) => `if(${it} ~ ${literal(epochPattern(field))}, ${it}, null)`);
    const other = field.unit ? `coalesce(${epoch}, ${rewritten})` : `coalesce(${rewritten}, ${epoch})`;
    const text = `if(${column} ~ ${literal(timePattern(field))}, ${column}, ${field.format ? 'null' : other})`;
    return once(text, (it) => timeValue(it, field));
  };
}

function evidenceSql(texts: string, fields: readonly LayoutField[]): string {
  const values = fields.map(({ column, isoWeek, unit }) => {
    const week = isoWeek === undefined ? 'null' : identifier(isoWeek);
    const isDate = unit ? `not ${column} ~ '[-+.0-9eE]+' or ${column} ~ '.+[-.].+[-.].+'` : `${column} is not null`;
    return `select distinct _file, ${column} as text, ${week}::VARCHAR as week from ${texts} where ${isDate}`;
  });
  return String.raw`
    with days as materialized (
      select
        _file,
        text,
        read_day(text) as day,
        try_cast(regexp_extract(week, '^(\d{4})\D*(\d\d?)$', 1) as INTEGER) * 100
          + try_cast(regexp_extract(week, '^(\d{4})\D*(\d\d?)$', 2) as INTEGER) as week
      from (${values.join(' union all ')})
    ),

    readings as materialized (
      select
        *,
        read_date(day, 'dmy') as as_dmy,
        read_date(day, 'mdy') as as_mdy,
        -- Only 20-04-02 is written with a two-digit year first.
        if(text ~ '\d\d?[/.].*', null, read_date(day, 'ymd')) as as_ymd
      from days
    ),

    fits as (
      select
        *,
        read_fits_week(as_dmy, week) as fits_dmy,
        read_fits_week(as_mdy, week) as fits_mdy,
        read_fits_week(as_ymd, week) as fits_ymd
      from readings
    )

    select
      _file,
      count(*) as total,
      count(*) filter (text ~ '[2-6]\d{4}([.,]\d+)?') as serials,
      count(*) filter (text ~ '\d\d?\..*') as dotted,
      count(*) filter (not fits_dmy and (fits_mdy or fits_ymd)) as dmy,
      count(*) filter (not fits_mdy and (fits_dmy or fits_ymd)) as mdy,
      count(*) filter (not fits_ymd and (fits_dmy or fits_mdy)) as ymd,
      count(*) filter (as_dmy is distinct from as_mdy) as dmy_mdy,
      count(*) filter (as_dmy <> as_ymd) as dmy_ymd,
      count(*) filter (as_mdy <> as_ymd) as mdy_ymd
    from fits
    group by _file`;
}

function orderOf(evidence: Evidence, file: TextFile, names: string): Order {
  const remedy = `Write the dates as YYYY-MM-DD, or give the field a format, such as '%d/%m/%Y'`;
  if (evidence.serials > evidence.total / 2) {
    const cause = `has a spreadsheet's serial numbers under ${names}, which count from 1900 or from 1904`;
    throw refusal(
      file,
      cause,
      'Format the column as dates, and save it again. If they count from 1970 instead, declare their unit',
    );
  }
  const [order, ...others] = ORDERS.filter((one) => evidence[one] === 0);
  if (!order)
    throw refusal(file, `mixes day-first and month-first dates under ${names}`, 'Write the dates as YYYY-MM-DD');
  // Nobody writes the month first with dots.
  if (order === 'dmy' && evidence.dotted === evidence.total) return order;
  const rival = others.find((other) => evidence[`${order}_${other}`] > 0);
  if (!rival) return order;
  const question = rival === 'ymd' ? 'the year comes first or last' : 'they are day-first or month-first';
  throw refusal(file, `has ambiguous dates under ${names}: nothing in it shows whether ${question}`, remedy);
}
