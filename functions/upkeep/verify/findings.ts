import type { Lake } from '../../../lake/lake.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { isExplained } from '../../../lake/support/errors.ts';
import { count } from '../../../lake/support/words.ts';

const MOST_SHOWN = 20;
const FILES_AT_ONCE = 4;

/** Catches a failure that comes with its remedy. Any other, such as the network's, says nothing of the lake. */
export function explainedAs<Result>(result: (message: string) => Result): (error: unknown) => Result {
  return (error) => {
    if (isExplained(error)) return result(error.message);
    throw error;
  };
}

/** What a check found wrong, if anything. */
export function problemOf(check: () => Promise<unknown>): Promise<string | undefined> {
  return check().then(() => undefined, explainedAs(String));
}

/** The problems that were found, cut short if a whole folder has gone. */
export function summarised(found: readonly (string | undefined)[], place: string): string[] {
  const problems = found.filter((problem) => problem !== undefined);
  const more = problems.length - MOST_SHOWN;
  return more > 0
    ? [...problems.slice(0, MOST_SHOWN), `The same goes for ${count(more, 'more file')} of ${place}.`]
    : problems;
}

/** Checks each file, with only a few on the disk at a time. */
export async function checkEach<File>(
  lake: Lake,
  place: string,
  files: readonly File[],
  check: (file: File) => Promise<unknown>,
): Promise<(string | undefined)[]> {
  const found: (string | undefined)[] = [];
  while (found.length < files.length) {
    lake.reporter.progress(`${place}: checking files`, found.length, files.length);
    const group = files.slice(found.length, found.length + FILES_AT_ONCE);
    found.push(...(await mapConcurrently(group, (file) => problemOf(() => check(file)))));
    lake.tidy();
  }
  return found;
}
