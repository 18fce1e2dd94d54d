import { CommanderError } from 'commander';
import { Terminal } from './output/terminal.ts';
import { createProgram } from './program.ts';
import { explain } from './session/explain.ts';

const EXIT = { done: 0, failed: 1, wrongUsage: 2, interrupted: 130 };

/** Runs a command line and returns the exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const terminal = new Terminal();
  const stop = new AbortController();
  // The first signal stops the work at a safe point. A second finds no listener, and ends the process at once.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
  // A reader such as `head` has seen enough.
  process.stdout.on('error', () => stop.abort('closed'));

  try {
    await createProgram(terminal, stop.signal).parseAsync(args, { from: 'user' });
    return terminal.failed ? EXIT.failed : EXIT.done;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.wrongUsage;
    if (stop.signal.reason === 'closed') return EXIT.done;
    if (stop.signal.aborted) {
      terminal.error('Interrupted. What was committed stays, and the next run finishes the rest.');
      return EXIT.interrupted;
    }
    terminal.error(await explain(error));
    return (error as Error).name === 'UsageError' ? EXIT.wrongUsage : EXIT.failed;
  } finally {
    terminal.clear();
  }
}
