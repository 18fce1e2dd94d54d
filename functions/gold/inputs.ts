import type { GoldModel, ModelSql } from '../../lake/dataset/dataset.ts';
import { type DataFile, type Partition, relationOf } from '../../lake/delta/data-files.ts';
import type { Lake } from '../../lake/lake.ts';
import { mentions, qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { fingerprint } from '../../lake/support/hash.ts';

/** A table that a model or a check may read: silver as committed, or gold as drafted. */
export interface Input {
  readonly schema: TableSchema;
  readonly files: readonly DataFile[];
  /** Whether it is another dataset's, which changes without this one's checks being run. */
  readonly isUsed?: boolean;
}

/** What a model's SQL, or some of its checks, get to see. */
export interface Reading {
  readonly model: GoldModel;
  readonly inputs: readonly Input[];
  /** For an incremental model, the only partitions that it sees of the tables partitioned like it. */
  readonly partitions: readonly Partition[] | undefined;
}

/** What each partition of a gold table was computed from. A model that is not incremental has one entry. */
export type Digests = Readonly<Record<string, string>>;

export const WHOLE = '*';

/** The tables that any of some queries reads, in either engine. */
export function inputsOf(queries: readonly ModelSql[], tables: readonly Input[]): Input[] {
  const texts = queries.flatMap((sql) => (typeof sql === 'string' ? sql : [sql.duckdb, sql.athena]));
  return tables.filter(({ schema }) => texts.some((text) => mentions(text, schema)));
}

/**
 * A model's own text counts too, so that a changed model is recomputed. So does what its checks read, so that they run
 * again whenever they might answer differently.
 */
export function digestsOf(model: GoldModel, earlier: readonly Input[]): Digests {
  const checks = Object.values(model.checks ?? {}).map((check) => check.violations);
  const referenced = Object.values(model.references ?? {}).map((target) => `gold.${target}`);
  const used = inputsOf(referenced, earlier).filter(({ isUsed }) => isUsed);
  const inputs = [...new Set([...inputsOf([model.sql, ...checks], earlier), ...used])];
  const digest = (partitions?: readonly Partition[]): string =>
    fingerprint([
      [
        model.sql,
        model.key,
        model.checks,
        model.references,
        Object.entries(model.columns).map(([name, [type]]) => name + type),
        ...(model.engine === 'athena' ? [model.engine] : []),
      ],
      inputs.map((input) =>
        filesFor(model, input, partitions)
          .map((file) => `${file.partition} ${file.tags?.sha256 ?? file.key}`)
          .sort(),
      ),
    ]);
  if (!model.incremental) return { [WHOLE]: digest() };
  const partitions = inputs
    .filter((input) => isAligned(model, input))
    .flatMap(({ files }) => files.map((file) => file.partition));
  return Object.fromEntries(
    [...new Set(partitions)].map((partition) => [JSON.stringify(partition), digest([partition])]),
  );
}

export function staleIn(recorded: Digests, digests: Digests): string[] {
  return Object.keys({ ...recorded, ...digests }).filter((name) => recorded[name] !== digests[name]);
}

const bound = new WeakMap<Lake, Set<string>>();

/** Drops the views of an earlier round, or a model could read another dataset's table without saying so. */
export async function forgetInputs(lake: Lake): Promise<void> {
  const drops = [...(bound.get(lake) ?? [])].map((view) => `drop view if exists ${view};`);
  bound.delete(lake);
  if (drops.length > 0) await (await lake.engine()).run(drops.join(' '));
}

/** Lets SQL read the inputs by name. An incremental model sees only the given partitions of those partitioned like it. */
export async function bindInputs(
  lake: Lake,
  model: GoldModel,
  inputs: readonly Input[],
  partitions?: readonly Partition[],
): Promise<void> {
  const views: string[] = [];
  for (const input of inputs) {
    const relation = await relationOf(lake, input.schema, filesFor(model, input, partitions));
    bound.set(lake, (bound.get(lake) ?? new Set<string>()).add(qualifiedName(input.schema)));
    views.push(`create or replace view ${qualifiedName(input.schema)} as from ${relation}`);
  }
  if (views.length > 0) await (await lake.engine()).run(views.join(';\n'));
}

export function isAligned(model: GoldModel, input: Input): boolean {
  return input.schema.partitionBy === model.partitionBy;
}

export function filesFor(
  model: GoldModel,
  input: Input,
  partitions: readonly Partition[] | undefined,
): readonly DataFile[] {
  return partitions && isAligned(model, input)
    ? input.files.filter((file) => partitions.includes(file.partition))
    : input.files;
}
