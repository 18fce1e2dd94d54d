import { basename, resolve } from 'node:path';
import { filesAt } from '../../../functions/bronze/saved-files.ts';
import { InputError } from '../../../lake/support/errors.ts';
import { sha256OfFile } from '../../../lake/support/hash.ts';
import { Call, Noted } from '../text/code.ts';
import type { Sample } from './sample.ts';

/** The files that `import` would take from a file or a folder. */
export async function sampleFromDisk(name: string, given: string): Promise<Sample> {
  const found = await filesAt(given);
  if (found.length === 0) throw new InputError(`There are no files in ${given}. Name a folder that has some.`);
  // A copy of a file is one file to `import`.
  const byContent = new Map<string, string>();
  for (const { path } of found) byContent.set(found.length > 1 ? await sha256OfFile(path) : '', path);
  const comment = '"lakesmith run" takes the files that are new in this folder. A bucket or an API can replace it.';
  return {
    files: [...byContent.values()].map((path) => ({ path: resolve(path), name: path })),
    path: resolve(given),
    origin: {
      description: `Data like that in ${basename(resolve(given))}.`,
      schedule: new Noted("Make this 'daily' or 'hourly' once the source is one that AWS can reach.", false),
      source: new Noted(comment, new Call('dropped', `./incoming/${name}`)),
      imports: ['dropped'],
    },
    notes: [],
  };
}
