import { appendFileSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { codeTokens } from '../../lake/query/tokens.ts';
import { messageOf } from '../../lake/support/errors.ts';
import type { Reporter } from '../../lake/support/reporter.ts';

const MOST_ENTRIES = 1000;

/** What was entered at the prompt, in this session and earlier ones. A statement of several lines comes back as one. */
export class History {
  /** Newest first, as readline has it. */
  readonly entries: string[];
  private readonly file = process.env.LAKESMITH_HISTORY || join(homedir(), '.lakesmith_history');

  constructor(private readonly reporter: Reporter) {
    try {
      this.entries = readFileSync(this.file, 'utf8').split('\n').filter(Boolean).slice(-MOST_ENTRIES).reverse();
    } catch {
      this.entries = [];
    }
  }

  add(text: string): void {
    const lines = oneLine(text).split('\n').filter(Boolean);
    if (lines.length === 0 || lines.join('\n') === this.entries[0]) return;
    this.entries.unshift(...lines.toReversed());
    try {
      // A query may quote private data.
      appendFileSync(this.file, `${lines.join('\n')}\n`, { mode: 0o600 });
    } catch (error) {
      this.reporter.warn(`The history is not saved: ${messageOf(error)}. LAKESMITH_HISTORY names another file.`);
    }
  }
}

/** Comments go, since one would swallow the rest of the line. A line break within a string stays. */
function oneLine(text: string): string {
  if (!text.includes('\n')) return text.trim();
  return codeTokens(text)
    .map(({ text, start }, at, tokens) => (start > (tokens[at - 1]?.end ?? start) ? ` ${text}` : text))
    .join('');
}
