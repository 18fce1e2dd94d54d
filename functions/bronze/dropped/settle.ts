import type { DroppedOptions } from '../../../lake/dataset/dropped.ts';
import { wait } from '../../../lake/http/sleep.ts';
import { count } from '../../../lake/support/words.ts';
import type { Arrival, Inbox } from './inbox.ts';

/** A run waits this long at most for files to settle. Those that need longer are the next run's. */
const LONGEST_WAIT_MS = 10_000;

/** Lists the files, and picks out those that are not loaded and that nothing seems to be writing. */
export async function settledFiles(
  inbox: Inbox,
  loaded: ReadonlySet<string>,
  { options: { match, settleSeconds = 2 }, warn }: { options: DroppedOptions; warn(message: string): void },
  signal: AbortSignal | undefined,
): Promise<{ present: Arrival[]; ready: Arrival[] }> {
  const list = async (): Promise<Arrival[]> =>
    (await inbox.list()).filter(({ name }) => !match || name.search(match) >= 0);
  const listedAt = Date.now();
  let present = await list();
  const waiting = present.filter(({ stamp }) => !loaded.has(stamp));

  // A time in the future says nothing of when the file was written, so it is only watched for a while.
  const needsMs = ({ modified }: Arrival): number =>
    +modified > Date.now()
      ? Math.min(settleSeconds * 1000, LONGEST_WAIT_MS)
      : +modified + settleSeconds * 1000 - listedAt;
  const soon = waiting.filter((file) => needsMs(file) <= LONGEST_WAIT_MS);
  const waitMs = soon.reduce((most, file) => Math.max(most, needsMs(file)), 0);
  if (waitMs > 0) {
    await wait(waitMs, signal);
    present = await list();
  }
  const stamps = new Set(present.map(({ stamp }) => stamp));
  const ready = new Set(soon.filter(({ stamp }) => stamps.has(stamp)));

  const young = waiting.filter((file) => !ready.has(file));
  if (young[0]) {
    const others = young.length > 1 ? ` and ${count(young.length - 1, 'more file')}` : '';
    warn(`Left for a later run, having changed in the last ${settleSeconds} s: ${young[0].name}${others}.`);
  }
  return { present, ready: [...ready] };
}
