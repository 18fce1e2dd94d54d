import { readFile } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf, UsageError } from '../../lake/support/errors.ts';
import { parseTime } from '../../lake/support/time.ts';
import type { Format } from '../output/formats.ts';
import { printAnswer, sqlFor, withEngine } from '../query/answer.ts';
import type { Session } from '../session/session.ts';

interface Options {
  readonly format: Format;
  readonly asOf?: string;
  readonly file?: string;
  readonly out?: string;
}

export default async function queryCommand(
  session: Session,
  text: string | undefined,
  options: Options,
): Promise<void> {
  const { format, file, out } = options;
  const asOf = options.asOf === undefined ? undefined : parseTime(options.asOf, '--as-of');
  if (text !== undefined && file !== undefined) throw new UsageError('Give SQL or --file, and not both.');
  if (text === undefined && file === undefined) {
    if (out !== undefined || !process.stdin.isTTY || !process.stdout.isTTY) {
      throw new UsageError(
        'Give SQL, the name of a saved query, --file, or - for standard input. The prompt needs a terminal, and has no --out.',
      );
    }
    return (await import('../query/prompt.ts')).prompt(session, format, asOf);
  }

  const sql = text === undefined || text === '-' ? await readSql(session, file ?? '-') : await sqlFor(session, text);
  if (out !== undefined) return (await import('../query/save.ts')).saveAnswer(session, sql, out, asOf);
  await withEngine(session, asOf, (engine) => printAnswer(session, engine, sql, format));
}

async function readSql({ signal }: Session, file: string): Promise<string> {
  const name = file === '-' ? 'Standard input' : file;
  const bytes = await (file === '-' ? buffer(addAbortSignal(signal, process.stdin)) : readFile(file)).catch((error) => {
    throw new UsageError(`${name} cannot be read: ${messageOf(error)}.`);
  });
  let sql: string;
  try {
    // Windows PowerShell writes UTF-16. A guess at any other encoding could change what a filter matches.
    sql = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new UsageError(`${name} is not text in UTF-8. Save the SQL as that.`);
  }
  if (sql.trim() === '') throw new UsageError(`${name} is empty, where one SELECT statement is needed.`);
  return sql;
}
