import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { BIN } from './lake.ts';

const IN_A_PTY = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/** Node cannot make a pseudo-terminal, and Python can. */
export const hasTerminal = spawnSync('python3', ['-c', 'import pty']).status === 0;

/** Runs the built command line in a real pseudo-terminal, 60 characters wide. */
export function inTerminal(args: string[], env: Record<string, string>) {
  const command = ['sh', '-c', 'stty cols 60 rows 24; exec "$@"', 'sh', process.execPath, BIN, ...args];
  const child = spawn('python3', ['-c', IN_A_PTY, ...command], {
    cwd: tmpdir(),
    env: { ...process.env, TERM: 'xterm', ...env },
  });
  const ended = once(child, 'close');
  onTestFinished(() => void child.kill());
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  const screen = () => stripVTControlCharacters(output).replaceAll('\r', '');
  return {
    /** Presses some keys, waits for what they should bring, and returns all that they brought. */
    async press(keys: string, expected: RegExp) {
      if (keys) output = '';
      child.stdin.write(keys);
      await vi.waitFor(() => expect(screen()).toMatch(expected), { timeout: 60_000 });
      return screen();
    },
    async leave() {
      child.stdin.write('\x04');
      return (await ended)[0];
    },
  };
}
