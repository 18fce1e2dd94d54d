import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from './errors.ts';
import { sha256 } from './hash.ts';

/** A process id means nothing to another machine or container that shares the folder. */
const PREFIX = `lakesmith-${sha256(hostname()).slice(0, 8)}-`;

/** Tells this process from an earlier one with the same id, which is usual on Lambda. */
const STARTED = Math.round(performance.timeOrigin);

/** Makes a folder in the system's temporary one, having removed those that killed processes left there. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), `${PREFIX}${process.pid}-${STARTED}-`));
  // Tidying must never stop the work: the folder may not be listable, and what is in it may be another user's.
  for (const name of attempt(() => readdirSync(tmpdir())) ?? []) {
    if (isAbandoned(name)) attempt(() => rmSync(join(tmpdir(), name), { recursive: true, force: true }));
  }
  return folder;
}

function isAbandoned(name: string): boolean {
  const [pid, started] = name.startsWith(PREFIX) ? name.slice(PREFIX.length).split('-').map(Number) : [];
  if (!pid) return false;
  if (pid === process.pid) return started !== STARTED;
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
