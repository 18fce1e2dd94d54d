import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { TEXTS } from './convert.ts';
import type { CsvFit } from './csv-header.ts';
import { type Layout, type LayoutField, listOf, type NotedFile } from './layout.ts';
import { chunksOf, headOf } from './open/file.ts';

/** What programs write for a missing value, by how likely each is to be somebody's text instead. */
const NEVER_TEXT = ['NaN', 'nan', '#N/A', '<NA>', '\\N'];
const SELDOM_TEXT = ['NA', 'NULL', 'null'];
const OFTEN_TEXT = ['N/A', 'None'];
const MARKS = [...NEVER_TEXT, ...SELDOM_TEXT, ...OFTEN_TEXT];

/** NA is Namibia, North America and a bank's ticker, and nan is a language. */
const CODES = ['NA', 'nan'];
const HOLDS_CODES = /country|nation|continent|region|(^|[^a-z])(iso|geo|cc|alpha|lang)|symbol|ticker|^code$/i;

/** For a position among the cells, the texts that mean "missing" there unless they are in quotes. */
export type Marks = ReadonlyMap<number, readonly string[]>;

interface Column {
  readonly field: LayoutField;
  readonly marks: readonly string[];
  readonly blanks: number;
  /** Of its values that are not marks: how many, how many are short codes, and one that needs no quotes. */
  readonly others: number;
  readonly codes: number;
  readonly word: string | null;
}

/** Decides from the staged file which marks in its text columns stand for missing values. */
export async function marksInText(engine: Engine, fit: CsvFit): Promise<Marks> {
  const { fields } = fit.layout;
  const columns = await columnsIfMarked(
    engine,
    fields.filter((_, index) => fit.sources[index]?.length),
  );
  const marks = new Map<number, string[]>();
  if (columns.length === 0) return marks;
  for (const [field, mark] of missingMarks(fit.file, columns, bareMarks(fit), quotesAllText(fit, columns))) {
    for (const { position } of fit.sources[fields.indexOf(field)] ?? []) {
      marks.set(position, [...(marks.get(position) ?? []), mark]);
    }
  }
  return marks;
}

/** The same for staged rows whose quotes are no longer known, which are corrected where they are. */
export async function blankMarks(engine: Engine, { fields }: Layout, file: NotedFile): Promise<void> {
  for (const [{ column }, mark] of missingMarks(file, await columnsIfMarked(engine, fields), new Set(MARKS), false)) {
    await engine.run(`update ${TEXTS} set ${column} = null where ${column} = ${literal(mark)}`);
  }
}

function isOpen({ type, missing }: LayoutField): boolean {
  return type === 'string' && !missing;
}

async function columnsIfMarked(engine: Engine, fields: readonly LayoutField[]): Promise<Column[]> {
  const tests = fields
    .filter(isOpen)
    .map(({ column }) => `(strlen(${column}) < 5 and ${column} in (${literals(MARKS)}))`);
  if (tests.length === 0 || (await engine.count(`(from ${TEXTS} where ${tests.join(' or ')} limit 1)`)) === 0)
    return [];
  const columns: Column[] = [];
  for (const field of fields) columns.push({ field, ...(await survey(engine, field)) });
  return columns;
}

/** Each text field and mark that means "missing" in it. The file gets a warning where nothing shows. */
function missingMarks(
  file: NotedFile,
  columns: readonly Column[],
  bare: ReadonlySet<string>,
  quotesText: boolean,
): [LayoutField, string][] {
  const missing: [LayoutField, string][] = [];
  const doubts = new Map<string, string[]>();
  for (const column of columns.filter(({ field }) => isOpen(field))) {
    for (const mark of column.marks.filter((one) => bare.has(one))) {
      const verdict = quotesText ? 'missing' : judge(mark, column, columns);
      if (verdict === 'doubt') doubts.set(mark, [...(doubts.get(mark) ?? []), column.field.from[0]]);
      if (verdict === 'missing') missing.push([column.field, mark]);
    }
  }
  for (const [mark, names] of doubts) {
    file.warnings?.push(
      `${file.name} has ${mark} under ${listOf(names)}, and nothing shows whether it means "missing", so it is kept as text. ` +
        `If it does, empty those cells or declare missing: ['${mark}'] on the field. If not, declare missing: [].`,
    );
  }
  return missing;
}

/** For a file whose quotes show nothing. A writer has one way to say "missing", so blanks beside a mark make it text. */
function judge(mark: string, column: Column, columns: readonly Column[]): 'missing' | 'text' | 'doubt' {
  const { field, blanks, codes, others } = column;
  if (
    CODES.includes(mark) &&
    (codes > others / 2 || (mark === 'NA' && [field.name, ...field.from].some((name) => HOLDS_CODES.test(name))))
  )
    return 'text';
  if (NEVER_TEXT.includes(mark)) return 'missing';
  const isSeldom = SELDOM_TEXT.includes(mark);
  const isWritersMark = columns.some(
    (other) => other !== column && other.marks.includes(mark) && (isSeldom || other.field.type !== 'string'),
  );
  if (isWritersMark && blanks === 0) return 'missing';
  return isSeldom ? 'doubt' : 'text';
}

function survey(engine: Engine, { column }: LayoutField): Promise<Omit<Column, 'field'>> {
  return engine.row(`
    select
      coalesce(list(distinct text) filter (is_mark), []) as marks,
      count(*) filter (text is null) as blanks,
      count(*) filter (not is_mark) as others,
      count(*) filter (not is_mark and text ~ '[A-Z]{2,5}|[a-z]{2,3}') as codes,
      min(text) filter (not is_mark and text ~ ${literal(String.raw`\pL[\pL\d-]*`)}) as word
    from (select ${column} as text, text in (${literals(MARKS)}) as is_mark from ${TEXTS})`);
}

/** As R does. Then whatever stands without quotes is not text. */
function quotesAllText({ file, header }: CsvFit, columns: readonly Column[]): boolean {
  if (!headOf(file.path, header.end).includes(`"${header.cells.at(-1)}"`)) return false;
  const word = columns.find((column) => column.field.type === 'string' && column.word)?.word;
  if (!word) return true;
  for (const text of textsOf(file.path)) if (text.includes(Buffer.from(`"${word}"`).toString('latin1'))) return true;
  return false;
}

/** The marks that stand somewhere in the file without quotes. */
function bareMarks({ file }: CsvFit): Set<string> {
  const pattern = new RegExp(`(?<!["\\w])(${MARKS.join('|').replace('\\', '\\\\')})(?!["\\w])`, 'g');
  const found = new Set<string>();
  for (const text of textsOf(file.path)) for (const [mark] of text.matchAll(pattern)) found.add(mark);
  return found;
}

/** A file's bytes as characters, in pieces that overlap. */
function* textsOf(path: string): Generator<string> {
  let text = '';
  for (const chunk of chunksOf(path)) {
    text = text.slice(-256) + chunk.toString('latin1');
    yield text;
  }
}
