/**
 * Which version was current at a time. The order of commits is certain, but their times come from their writers'
 * clocks, and a wrong one shows as a time in the future or one that goes backwards.
 */

export interface Dated {
  readonly version: number;
  /** By its writer's clock. */
  readonly time: number;
  /** By the store's. */
  readonly storedAt: number;
}

export interface Placed {
  /** The last version that is certain to have been committed by then, if any is. */
  readonly version: number | undefined;
  /** If later ones may have been too, the first of those. */
  readonly doubtful?: Dated;
}

/** Clocks this close agree. S3 gives whole seconds, and an upload takes a moment. */
export const SLACK_MS = 2000;

export function agrees({ time, storedAt }: Dated): boolean {
  return Math.abs(time - storedAt) <= SLACK_MS;
}

/** Now. To be asked about a later time suggests that this clock is slow, so then the store's counts too. */
export function presentFor(commits: readonly Pick<Dated, 'storedAt'>[], time: number): number {
  const now = Date.now();
  return time > now + SLACK_MS ? Math.max(now, commits.at(-1)?.storedAt ?? 0) : now;
}

/**
 * Where times contradict each other, puts the store's in place of those that it disagrees with. That is done only if it
 * helps, and if the store agrees with the commit before them, which in a copy it would not.
 */
export function corrected<Commit extends Dated>(commits: readonly Commit[], now: number): readonly Commit[] {
  const suspects = suspectsIn(commits, now);
  const start = commits.find((commit) => agrees(commit) || !suspects.has(commit));
  let isWitness = start !== undefined && agrees(start);
  const repaired = commits.map((commit) => {
    isWitness = agrees(commit) || (isWitness && suspects.has(commit));
    return isWitness && !agrees(commit) ? { ...commit, time: commit.storedAt } : commit;
  });
  return suspectsIn(repaired, now).size < suspects.size ? repaired : commits;
}

/** The commits that are dated after now, before an earlier commit, or after a later one. */
export function suspectsIn(commits: readonly Dated[], now: number): Set<Dated> {
  const past = commits.filter(({ time }) => time <= now + SLACK_MS);
  const future = commits.filter(({ time }) => time > now + SLACK_MS);
  return new Set([...future, ...maybeSlow(past), ...maybeFast(past)]);
}

export function placeIn(commits: readonly Dated[], time: number, now: number): Placed {
  const past = commits.filter((commit) => commit.time <= Math.max(now + SLACK_MS, time));
  const [slow, fast] = [maybeSlow(past), maybeFast(past)];
  const firstAfter = past.find((commit) => commit.time > time)?.version ?? Infinity;
  const certain = past.findLast((commit) => commit.version < firstAfter && !slow.has(commit));
  const next = commits.find((commit) => commit.version > (certain?.version ?? -1));
  if (!next || (next.version === firstAfter && !fast.has(next))) return { version: certain?.version };
  // Every commit there is was made before now, whatever it says.
  return time >= now ? { version: commits.at(-1)?.version } : { version: certain?.version, doubtful: next };
}

function maybeSlow(commits: readonly Dated[]): Set<Dated> {
  let greatest = -Infinity;
  return new Set(
    commits.filter(({ time }) => {
      greatest = Math.max(greatest, time);
      return time < greatest - SLACK_MS;
    }),
  );
}

function maybeFast(commits: readonly Dated[]): Set<Dated> {
  let least = Infinity;
  return new Set(
    commits.toReversed().filter(({ time }) => {
      least = Math.min(least, time);
      return time > least + SLACK_MS;
    }),
  );
}
