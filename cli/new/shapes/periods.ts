/** A way of naming a column or a key for a span of time, with the name for a column that holds such names. */
export interface Period {
  readonly name: string;
  readonly pattern: RegExp;
}

const PERIODS: readonly Period[] = [
  { name: 'year', pattern: /^(1[6-9]|2[01])\d\d$/ },
  { name: 'year', pattern: /^(Y|YR|FY) ?\d{4}$|^\d{4} \[YR\d{4}\]$/ },
  { name: 'quarter', pattern: /^\d{4}[- ]?Q[1-4]$|^Q[1-4][- ]\d{4}$/ },
  { name: 'month', pattern: /^\d{4}[-M]\d\d$/ },
  { name: 'month', pattern: /^(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*[- ]\d{2,4}$/ },
  { name: 'date', pattern: /^\d{4}[-/]\d\d[-/]\d\d$/ },
  { name: 'date', pattern: /^(19|20)\d\d[01]\d[0-3]\d$/ },
  { name: 'date', pattern: /^\d\d?[-/.]\d\d?[-/.]\d{2,4}$/ },
  { name: 'date', pattern: /^\d\d?[- ][A-Z][a-z]{2}[- ]\d{2,4}$/ },
  { name: 'time', pattern: /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/ },
  { name: 'time', pattern: /^1\d{9}(\d{3})?$/ },
];

export function isPeriod(text: string): boolean {
  return PERIODS.some(({ pattern }) => pattern.test(text));
}

/** The kind of period that most of these names are, if at least `least` of them are. */
export function periodOf(names: readonly string[], least = 2): Period | undefined {
  const counts = PERIODS.map(({ pattern }) => names.filter((name) => pattern.test(name)).length);
  const most = Math.max(...counts);
  return most >= Math.max(least, 1) ? PERIODS[counts.indexOf(most)] : undefined;
}
