import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import type { Format } from '../output/formats.ts';
import { fittedTable } from '../output/table.ts';
import type { Terminal } from '../output/terminal.ts';
import { explain } from '../session/explain.ts';
import type { Session } from '../session/session.ts';
import { declaredTables, printAnswer, type QueryEngine, sqlFor, withEngine } from './answer.ts';
import { namesOf } from './complete.ts';
import { History } from './history.ts';
import { Input, isCommand } from './input.ts';

const HELP = `End a statement, or the name of a saved query, with a semicolon. Unqualified tables are gold.
  .tables        \\dt        list the tables
  .schema TABLE  \\d TABLE   list a table's columns
  .quit          \\q         leave, as Ctrl-D does
Tab completes a name, Up recalls a statement, and Ctrl-C cancels one.`;

const QUIT = /^(\.?(quit|exit)|[.\\]q)$/i;

/** Answers statements until the user leaves. Each sees the lake as it is by then, and a file is fetched only once. */
export async function prompt(session: Session, format: Format, asOf: Date | undefined): Promise<void> {
  const { terminal } = session;
  const tables = await declaredTables(session);
  let stop = new AbortController();
  const input = new Input(tables, new History(terminal), () => stop.abort());
  session.signal.addEventListener('abort', () => {
    stop.abort();
    input.close();
  });

  /** Returns whether to carry on. A cancelled lake or stack takes no more work, so the caller opens it again. */
  const serve = async (current: Session, engine: QueryEngine): Promise<boolean> => {
    for (let text = await input.next(); text !== undefined && !QUIT.test(text); text = await input.next()) {
      try {
        if (isCommand(text)) runCommand(terminal, tables, text);
        else await printAnswer(current, engine, await sqlFor(current, text), format);
      } catch (error) {
        terminal.note(current.signal.aborted ? 'Cancelled.' : `Error: ${await explain(error)}`);
      }
      if ('lake' in engine) await engine.lake.closeEngine();
      if (current.signal.aborted) return true;
    }
    return false;
  };

  try {
    const dialect = session.options.stack && !asOf ? "Athena's" : "DuckDB's";
    terminal.note(`Read-only, in ${dialect} SQL. Type .tables for the tables, or .help.`);
    for (let goesOn = true; goesOn; session.signal.throwIfAborted()) {
      stop = new AbortController();
      const current = session.stoppedBy(stop.signal);
      goesOn = await withEngine(current, asOf, (engine) => serve(current, engine)).catch((error: unknown) => {
        if (!current.signal.aborted) throw error;
        return true;
      });
    }
  } finally {
    input.close();
  }
}

function runCommand(terminal: Terminal, tables: readonly TableSchema[], line: string): void {
  const [command = '', name] = line.toLowerCase().split(/\s+/);
  const list = (headings: readonly string[], rows: readonly string[][]): void => {
    const columns = headings.map((heading, at) => ({ name: heading, numeric: false, isWhole: at === 0 }));
    terminal.print(fittedTable(columns, rows, terminal.width).text);
  };
  if (['.help', 'help', '\\?'].includes(command)) {
    terminal.print(HELP);
  } else if (!['.tables', '.schema', '\\dt', '\\d'].includes(command)) {
    throw new UsageError(`There is no command ${command}. Type .help for those that there are.`);
  } else if (name === undefined) {
    list(
      ['table', 'description'],
      tables.map((table) => [qualifiedName(table), table.description]),
    );
  } else {
    const table = tables.find((each) => namesOf(each).includes(name));
    if (!table) throw new UsageError(`There is no table ${name}. Type .tables for those that there are.`);
    list(
      ['column', 'type', 'description'],
      Object.entries(table.columns).map(([column, about]) => [column, ...about]),
    );
  }
}
