import type { Engine } from '../sql/engine.ts';
import { assign, partsOf } from './assign.ts';
import type { Target } from './choose.ts';
import { fill, keepOnly, type Loaded, renumber } from './fill.ts';
import type { RecordFormat } from './format.ts';
import { type Layout, layoutOf } from './layout.ts';
import { type RawFile, Scratch } from './open/file.ts';
import { unpack } from './open/unpack.ts';
import { type AnyFit, type Part, recognise } from './recognise.ts';
import { memoryHeld, releaseMemory } from './release-memory.ts';
import { withTags } from './tags.ts';

export type { RawFile } from './open/file.ts';

/** One file's share of one table. */
export interface ReadFile {
  /** The file's index in `files`. */
  readonly file: number;
  /** The key of `formats` that the file is. */
  readonly format: string;
  readonly rows: number;
  /** The latest time the file says it was made. */
  readonly capturedAt?: Date;
  /** The optional fields that the file has no place for, by name. */
  readonly lacking?: readonly string[];
  readonly warnings?: readonly string[];
}

/**
 * Reads files into a table `raw."<format>"` for each format among them, and says which each file filled. A table has the
 * declared fields, then `_file` (the index in `files`), `_captured_at`, and `_problem` where a value could not be read.
 * @throws InputError if a file cannot be read, and for nothing else.
 */
export async function readRecords(
  engine: Engine,
  formats: Readonly<Record<string, RecordFormat>>,
  files: readonly RawFile[],
  scratchFolder: string,
): Promise<ReadFile[]> {
  const layouts = Object.entries(formats).map(([key, format]) => layoutOf(key, format));
  const scratch = new Scratch(scratchFolder);
  try {
    /** The file that each `_file` belongs to. */
    const owners = [...files.keys()];
    const wholes: Part[] = [];
    const held = memoryHeld();
    for (const [index, file] of files.entries()) {
      const own = layouts.map((layout) => withTags(layout, file));
      const newIndex = (): number => owners.push(index) - 1;
      wholes.push(await recognise(await unpack(file, scratch), index, own, { engine, scratch, newIndex }));
    }

    releaseMemory(held);

    const loaded = new Map<AnyFit, Loaded>();
    const load = async (fits: readonly AnyFit[], tested: boolean): Promise<void> => {
      for (const layout of layouts.filter(({ holds }) => !!holds === tested)) {
        const own = fits.filter((fit) => fit.layout.key === layout.key);
        const tagged = own.map(({ file }) => ({ ...file, tags: files[owners[file.index] as number]?.tags }));
        if (own.length > 0)
          for (const one of await fill(engine, layout, own, tagged, scratch)) loaded.set(one.fit, one);
      }
    };
    // Only its rows show whether a file passes a table's own test, and that decides where else it goes.
    await load(
      wholes.flatMap(partsOf).flatMap(({ groups }) => groups.flat()),
      true,
    );
    const holds = (fit: AnyFit): boolean => !fit.layout.holds || !!loaded.get(fit)?.holds;
    const assignments = wholes.map((whole) => assign(whole, holds, layouts.length === 1));
    await load(
      assignments.flatMap(({ fits }) => fits),
      false,
    );

    for (const layout of layouts) {
      const own = [...loaded.values()].filter(({ fit }) => fit.layout.key === layout.key);
      await keepOnly(engine, layout, own);
      if (own.some(({ fit, holds }) => holds && fit.file.index >= files.length)) await renumber(engine, layout, owners);
    }
    return assignments.flatMap(({ fits, warnings }, index) =>
      resultsOf(
        index,
        fits.map((fit) => loaded.get(fit) as Loaded),
        warnings,
      ),
    );
  } finally {
    scratch.remove();
  }
}

/** One result for each table, however many entries or sheets filled it. The file's own warnings go with the first. */
function resultsOf(file: number, loaded: readonly Loaded[], ofFile: readonly string[]): ReadFile[] {
  return [...new Set(loaded.map(({ fit }) => fit.layout.key))].map((format, position) => {
    const own = loaded.filter(({ fit }) => fit.layout.key === format);
    const times = own.flatMap((one) => one.capturedAt ?? []).sort((a, b) => b.getTime() - a.getTime());
    const [capturedAt] = times;
    const lacking = [...new Set(own.flatMap(({ fit }) => fit.lacking ?? []))];
    const warnings = [...own.flatMap(({ fit }) => fit.warnings ?? []), ...(position === 0 ? ofFile : [])];
    const { target }: Layout & Target = (own[0] as Loaded).fit.layout;
    if (target?.isSnapshot && capturedAt?.getTime() !== times.at(-1)?.getTime()) {
      warnings.push(
        `${own[0]?.fit.file.name} and other entries of its zip were made at different times, but were read as one snapshot ` +
          `of silver.${format}. If they are several, unzip them and import the folder.`,
      );
    }
    return {
      file,
      format,
      rows: own.reduce((sum, { rows }) => sum + rows, 0),
      ...(capturedAt && { capturedAt }),
      lacking,
      warnings,
    };
  });
}
