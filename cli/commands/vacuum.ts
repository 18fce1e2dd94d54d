import { vacuum } from '../../functions/upkeep/vacuum.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import type { Session } from '../session/session.ts';

export default async function vacuumCommand(
  session: Session,
  { retain, dryRun }: { retain: string; dryRun?: boolean },
): Promise<void> {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(d|days?|h|hours?)?$/.exec(retain) ?? [];
  if (amount === undefined || (!unit && Number(amount) > 0)) {
    throw new UsageError(`--retain is "${retain}", and must be days or hours, such as 7d or 12h.`);
  }
  const retainHours = Number(amount) * (unit?.startsWith('d') ? 24 : 1);
  const { datasets } = await session.config();
  const { files, bytes } = await session.withExistingLake((lake) => vacuum(lake, datasets, { retainHours, dryRun }));
  if (dryRun) for (const { key } of files) session.terminal.print(key);
  session.terminal.print(
    `${dryRun ? 'Would remove' : 'Removed'} ${count(files.length, 'file')} (${count(Math.ceil(bytes / 1024))} KiB).`,
  );
}
