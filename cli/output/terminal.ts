import { once } from 'node:events';
import type { Reporter } from '../../lake/support/reporter.ts';

/** Work that ends sooner than this shows no progress bar. */
const QUIET_MS = 400;
const BAR_WIDTH = 24;

/** Text from a source must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, '\uFFFD');
}

/** Results go to standard output; progress, warnings and errors to standard error. */
export class Terminal implements Reporter {
  /** Whether an error has been reported, so that the command ends with status 1. */
  failed = false;
  private readonly warned = new Set<string>();
  private barShown = false;

  /** How many characters fit on a line of results. A file or a pipe takes any number. */
  get width(): number {
    return (process.stdout.isTTY && process.stdout.columns) || Infinity;
  }

  progress(label: string, done?: number, total?: number): void {
    if (!process.stderr.isTTY || performance.now() < QUIET_MS) return;
    const share = done !== undefined && total ? Math.min(Math.max(done / total, 0), 1) : undefined;
    const bar = '█'.repeat(Math.round((share ?? 0) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = share === undefined ? `${label}…` : `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${label}`;
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
    this.barShown = true;
  }

  warn(message: string): void {
    if (!this.warned.has(message)) this.note(`Warning: ${message}`);
    this.warned.add(message);
  }

  error(message: string): void {
    this.failed = true;
    this.note(`Error: ${message}`);
  }

  note(message: string): void {
    this.clear();
    process.stderr.write(`${printable(message)}\n`);
  }

  print(line: string): void {
    this.clear();
    process.stdout.write(`${printable(line)}\n`);
  }

  /** Writes data exactly as given, no faster than its reader takes it. */
  async write(text: string): Promise<void> {
    this.clear();
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  }

  clear(): void {
    if (this.barShown) process.stderr.write('\r\x1b[K');
    this.barShown = false;
  }
}
