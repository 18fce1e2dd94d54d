import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { INDEX } from '../../dashboard/shell.ts';
import { drawPage } from '../../functions/pages/publish.ts';
import { codeOf, UsageError } from '../../lake/support/errors.ts';
import { explain } from '../session/explain.ts';
import type { Session } from '../session/session.ts';

/** Writes every page into a local folder, and nothing into the lake. A page that fails does not stop the others. */
export default async function dashboard(session: Session, { out }: { out: string }): Promise<void> {
  const { terminal, signal } = session;
  if (out === '' || /^\w+:\/\//.test(out)) throw new UsageError(`--out is "${out}", and must be a local folder.`);
  const config = await session.config();

  await session.reading(async (lake) => {
    await mkdir(out, { recursive: true }).catch((error: unknown) => {
      if (!['EEXIST', 'ENOTDIR'].includes(codeOf(error) ?? '')) throw error;
      throw new UsageError(`--out is "${out}", but a file is in the way. Name a folder.`);
    });
    for (const name of [INDEX, ...config.datasets.map((dataset) => dataset.name)]) {
      const path = join(out, `${name}.html`);
      try {
        await writeFile(path, await drawPage(lake, config, name));
        terminal.print(path);
      } catch (error) {
        if (signal.aborted) throw error;
        terminal.error(`${path} was not written: ${await explain(error)}`);
      }
    }
  });
}
