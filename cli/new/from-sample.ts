import { rmSync, statSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import { temporaryFolder } from '../../lake/support/temporary.ts';
import { type Draft, type Project, TEST_FILE } from './draft.ts';
import { planDataset } from './plan/plan.ts';
import { isAddress } from './sample/address.ts';
import type { Sample } from './sample/sample.ts';
import { sampleFromDisk } from './sample/saved.ts';
import { datasetFile } from './write/dataset-file.ts';
import { reportOf } from './write/report.ts';
import { testFile, testsOf } from './write/test-file.ts';

/** A larger sample does not belong in a repository. */
const KEPT_BYTES = 2 ** 20;

/** Works a dataset out from a sample. The files that the draft copies last until `use` is done. */
export async function withDraftFrom<Result>(
  name: string,
  from: string,
  project: Project,
  use: (draft: Draft) => Result,
  signal?: AbortSignal,
): Promise<Awaited<Result>> {
  const scratch = temporaryFolder();
  try {
    const sample = isAddress(from)
      ? await (await import('./sample/web.ts')).sampleFromWeb(name, from, scratch, signal)
      : await sampleFromDisk(name, from);
    const plan = await planDataset(name, sample.files, scratch, { taken: project.tables, signal });
    const { place, copies, note } = keeping(sample, project);
    const isElsewhere = Object.keys(copies).length === 0;
    const files = {
      'index.ts': datasetFile(plan, sample.origin, isElsewhere ? undefined : `datasets/${name}/${place}`),
      [TEST_FILE]: testFile(name, { ...project, sample: place, isElsewhere }, testsOf(plan, isElsewhere)),
      ...copies,
    };
    const load = sample.path ? `import ${name} ${forShell(from)}` : `run ${name}`;
    const next = [note, '', 'Load it, and test it, with:', `  lakesmith ${load}${project.flags}`];
    return await use({ files, findings: [...reportOf(plan, sample.notes), ''], next });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Where the test finds the sample, the copies that put it there, and what the user is told. */
function keeping(
  { files, path, holdsSecret }: Sample,
  { folder }: Project,
): { place: string; copies: Draft['files']; note: string } {
  const portable = (from: string, to: string): string => relative(from, to).replaceAll(sep, '/');
  const first = files[0]?.path ?? '';
  const isFolder = path !== undefined && path !== first;
  const place = isFolder ? 'sample' : `sample${/(\.\w{1,8})?(\.gz)?$/.exec(basename(first))?.[0]}`;
  const bytes = files.reduce((sum, file) => sum + statSync(file.path).size, 0);
  if (bytes <= KEPT_BYTES && !holdsSecret) {
    const copies = files.map((file) => [
      isFolder ? `${place}/${portable(path, file.path)}` : place,
      { copyOf: file.path },
    ]);
    const note = 'The sample is kept with the dataset, for its test and the demo. Do not commit it if it is private.';
    return { place, copies: Object.fromEntries(copies), note };
  }
  const why = `The sample ${holdsSecret ? 'repeats the key' : 'is over 1 MiB'}, so it is not kept with the dataset.`;
  if (path) return { place: portable(folder, path), copies: {}, note: `${why} The test reads it where it is.` };
  return { place, copies: {}, note: `${why} The test is skipped until you save it there as ${place}.` };
}

function forShell(text: string): string {
  return /^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
