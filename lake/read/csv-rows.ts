import { Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { codeOf } from '../support/errors.ts';
import { DIALECT } from './csv-header.ts';
import { chunksOf, cutOff, headOf, type RawFile, refusal } from './open/file.ts';
import { MAX_COLUMNS, MAX_HEADER_LINE, MAX_RECORD_BYTES, mebibytes } from './open/limits.ts';

/** The comma comes last, because it also stands inside the numbers of files that the others separate. */
const DELIMITERS = ['\t', ';', '|', ','];
const LENIENT = { ...DIALECT, bom: true, relax_column_count: true, ignore_last_delimiters: MAX_COLUMNS + 1 };

/** What the first line declares, or else the separator that gives the most rows of one width. */
export function delimiterOf(file: RawFile): string {
  const head = headOf(file.path, 2 ** 17).toString();
  const declared = /^\ufeff?"?sep=(.)"?\s*$/im.exec(head.slice(0, 12))?.[1];
  const regularRows = DELIMITERS.map((delimiter) => {
    const rows = parse(head, { ...LENIENT, delimiter, to: MAX_HEADER_LINE * 2, skip_records_with_error: true });
    const widths = rows.map((cells) => cells.length).filter((width) => width > 1);
    return Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length));
  });
  const most = Math.max(...regularRows);
  return declared ?? (most > 0 ? (DELIMITERS[regularRows.indexOf(most)] as string) : ',');
}

/** Every row of a CSV file, for a hook. A hook does not wait, so the parser is fed by hand rather than as a stream. */
export function* csvRows(file: RawFile, delimiter: string): Generator<(string | null)[]> {
  const done: (string | null)[][] = [];
  let row = 1;
  const strayQuote = (): Error =>
    refusal(file, `has a stray quote in or after row ${row}`, 'Close the quote, and double any quote inside it');
  const parser = new Parser({ ...LENIENT, delimiter, raw: true, max_record_size: MAX_RECORD_BYTES });
  parser.push = ({ record, raw }: { record: string[]; raw: string }): boolean => {
    // A quote that was not closed properly has swallowed the rows up to the next one.
    if (record.some((cell) => /[\r\n]/.test(cell) && !raw.includes(`"${cell.replaceAll('"', '""')}"`)))
      throw strayQuote();
    if (record.length > MAX_COLUMNS) {
      throw refusal(file, `has more than the limit of ${MAX_COLUMNS} columns`, 'Remove those that are not needed');
    }
    done.push(row++ === 1 && /^sep=.?$/i.test(record.join('')) ? [] : record.map((cell) => cell || null));
    return true;
  };
  const check = (error?: Error | null): void => {
    if (!error) return;
    if (codeOf(error) === 'CSV_QUOTE_NOT_CLOSED') throw cutOff(file, `inside a quote that opens in row ${row}`);
    if (codeOf(error) !== 'CSV_MAX_RECORD_SIZE') throw strayQuote();
    const cause = `has a row larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}, as row ${row}`;
    throw refusal(file, cause, 'Look there for a quote that is not closed');
  };
  for (const chunk of chunksOf(file.path, 2 ** 16)) {
    parser._transform(chunk, 'utf8', check);
    yield* done.splice(0);
  }
  parser._flush(check);
  yield* done;
}
