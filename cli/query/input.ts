import { createInterface, type Interface } from 'node:readline';
import { splitStatements, tokensOf } from '../../lake/query/tokens.ts';
import type { TableSchema } from '../../lake/sql/schema.ts';
import { complete } from './complete.ts';
import type { History } from './history.ts';

const [FIRST_LINE, NEXT_LINE] = ['lake> ', '  ... '];

/** What is typed at the prompt: statements, which end at a semicolon, and commands, which end with their line. */
export class Input {
  private readonly editor: Interface;
  private lines: string[] = [];
  private statements: string[] = [];
  private recalled: string[] = [];
  private unfinished = '';
  private closed = false;
  private wake: (() => void) | undefined;

  /** @param cancel is called on Ctrl-C, unless that only has some typing to throw away */
  constructor(
    tables: readonly TableSchema[],
    private readonly history: History,
    private readonly cancel: () => void,
  ) {
    this.editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      history: [...history.entries],
      completer: (typed: string) => complete(tables, this.unfinished + typed, this.unfinished + this.editor.line),
    });
    // Readline would keep each line on its own. This hands over its list, which `next` then fills with whole statements.
    this.editor.on('history', (recalled) => {
      this.recalled = recalled;
    });
    this.editor.on('line', (line) => {
      this.lines.push(line);
      this.editor.setPrompt('');
      this.wake?.();
    });
    this.editor.on('SIGINT', () => this.interrupt());
    this.editor.on('close', () => {
      this.closed = true;
      this.wake?.();
    });
  }

  /** The next statement or command, or nothing after Ctrl-D. */
  async next(): Promise<string | undefined> {
    while (this.statements.length === 0) {
      const line = await this.nextLine();
      if (line === undefined) return undefined;
      this.take(line);
      this.recalled.splice(0, Infinity, ...this.history.entries);
    }
    return this.statements.shift();
  }

  close(): void {
    this.editor.close();
  }

  private async nextLine(): Promise<string | undefined> {
    if (this.lines.length === 0 && !this.closed) {
      this.editor.setPrompt(this.unfinished ? NEXT_LINE : FIRST_LINE);
      this.editor.prompt(true);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      this.wake = undefined;
    }
    return this.lines.shift();
  }

  private take(line: string): void {
    if (!this.unfinished && isCommand(line)) {
      this.history.add(line);
      this.statements.push(line.trim().replace(/\s*;$/, ''));
      return;
    }
    const text = this.unfinished + line;
    const { statements, rest } = splitStatements(text);
    if (statements.length > 0) this.history.add(text.slice(0, text.length - rest.length));
    this.statements.push(...statements);
    const isOver = tokensOf(`${rest}\n`).every(({ kind, text }) => kind === 'comment' && !text.endsWith('\n'));
    this.unfinished = isOver ? '' : `${rest}\n`;
  }

  /** What was typed or pasted ahead goes too, since it may count on what is cancelled. */
  private interrupt(): void {
    [this.lines, this.statements, this.unfinished] = [[], [], ''];
    this.editor.write(null, { ctrl: true, name: 'e' });
    const typed = this.editor.line;
    this.editor.write(null, { ctrl: true, name: 'u' });
    process.stdout.write(`${typed}^C\n`);
    if (!this.wake) {
      this.cancel();
      return;
    }
    this.editor.setPrompt(FIRST_LINE);
    this.editor.prompt();
  }
}

export function isCommand(line: string): boolean {
  return /^\s*([.\\]|(quit|exit|help)\s*;?\s*$)/i.test(line);
}
