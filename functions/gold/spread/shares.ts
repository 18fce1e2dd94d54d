import type { DataFile, Partition } from '../../../lake/delta/data-files.ts';
import { groupBy } from '../../../lake/support/group-by.ts';
import { isAligned, type Reading } from '../inputs.ts';

/** A file's requests and statements take about as long as this much of its content. */
const BYTES_PER_FILE = 2 ** 20;

/** How much work it is to read some files, in bytes. */
export function weightOf(files: Iterable<Pick<DataFile, 'size'>>): number {
  return [...files].reduce((sum, { size }) => sum + size + BYTES_PER_FILE, 0);
}

/** The files that can be divided between workers, by partition. Only an incremental model has any. */
export function divisible({ model, inputs, partitions }: Reading): Map<Partition, DataFile[]> {
  if (!model.incremental) return new Map();
  const files = inputs.filter((input) => isAligned(model, input)).flatMap((input) => input.files);
  const all = new Map(groupBy(files, (file) => file.partition).map((own) => [own[0]?.partition ?? null, own]));
  return new Map((partitions ?? [...all.keys()]).toSorted().map((partition) => [partition, all.get(partition) ?? []]));
}

/** Divides groups of files into shares, in order, so that a change to the last group leaves the other shares alone. */
export function sharesOf<Name>(groups: ReadonlyMap<Name, readonly Pick<DataFile, 'size'>[]>, limit: number): Name[][] {
  const shares: Name[][] = [];
  let room = 0;
  for (const [name, files] of groups) {
    const weight = weightOf(files);
    if (shares.length === 0 || weight > room) {
      shares.push([]);
      room = limit;
    }
    shares.at(-1)?.push(name);
    room -= weight;
  }
  return shares;
}
