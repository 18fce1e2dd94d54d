import { posix } from 'node:path';
import type { Dataset, GoldCheck, GoldModel } from '../../../lake/dataset/dataset.ts';
import { placeOf, sqlFor } from '../../../lake/dataset/dataset-sql.ts';
import { type DataFile, dataFilesOf } from '../../../lake/delta/data-files.ts';
import { rowCount } from '../../../lake/delta/snapshot.ts';
import type { Lake } from '../../../lake/lake.ts';
import { mentions, qualifiedName, type TableSchema } from '../../../lake/sql/schema.ts';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import { DatasetError, LakeError } from '../../../lake/support/errors.ts';
import { groupBy } from '../../../lake/support/group-by.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import { count } from '../../../lake/support/words.ts';
import { STAGING } from '../../deployment.ts';
import type { Run } from '../../ledger/run.ts';
import type { Job } from '../compute.ts';
import type { Crew } from '../crew.ts';
import type { Input, Reading } from '../inputs.ts';
import { type Checking, checksOf, type Violation } from '../verify.ts';
import { addressOf, draftRows, firstViolation, resolved, VIOLATIONS, type Visible } from './athena-sql.ts';
import { sharesOf } from './shares.ts';
import { type Answer, type AnyTask, baseOf, type QueryTask, type RewriteTask, receiptsFor } from './tasks.ts';
import type { Workforce } from './workers.ts';

/** Has Athena run the models that ask for it, and their checks, and leaves the others to the workers. */
export class WithAthena implements Crew {
  constructor(
    private readonly lake: Lake,
    private readonly run: Run,
    private readonly workforce: Required<Workforce>,
    private readonly workers: Crew,
  ) {}

  async compute(dataset: Dataset, job: Job): Promise<void> {
    const { model, draft } = job;
    if (model.engine !== 'athena') return this.workers.compute(dataset, job);
    const query = await this.query(dataset, job, 'its SQL', sqlFor('athena', model.sql));
    const [{ files, written }] = (await receiptsFor(this.lake, [{ ...query, unloads: true }])) as [Answer];

    const buckets = new Map(groupBy(files, ({ key }) => posix.dirname(key)).map((bucket) => [bucket, bucket]));
    const table = { base: baseOf(draft.base), keepsFiles: draft.files.length > 0 };
    const tasks = sharesOf(buckets, this.workforce.shareBytes).map((share): RewriteTask => {
      return { ...this.taskFor(dataset, model), kind: 'rewrite', ...table, buckets: share };
    });
    draft.files = (await receiptsFor(this.lake, tasks)).flat();
    if (written && written !== rowCount(draft.files)) {
      throw new LakeError(
        `Athena wrote ${count(written, 'row')} for gold.${model.name}, but its files hold ${count(rowCount(draft.files))}. Gold is as it was. Run it again.`,
      );
    }
  }

  async verify(dataset: Dataset, checkings: readonly Checking[]): Promise<Violation[]> {
    const isInAthena = ({ model }: Checking): boolean => model.engine === 'athena';
    const found = await this.workers.verify(
      dataset,
      checkings.filter((checking) => !isInAthena(checking)),
    );
    const checks = checkings
      .filter(isInAthena)
      .flatMap((checking) => checking.checks.map((check) => ({ checking, check })));
    const queries: QueryTask[] = [];
    for (const { checking, check } of checks) {
      const { violations } = checksOf(checking.model)[check] as GoldCheck;
      queries.push(
        await this.query(dataset, checking, `its check ${check}`, firstViolation(sqlFor('athena', violations))),
      );
    }
    const answers = await receiptsFor(this.lake, queries);
    return found.concat(
      checks.flatMap(({ checking, check }, index) => {
        const { [VIOLATIONS]: rows, ...example } = answers[index]?.row ?? {};
        return rows ? { model: checking.model.name, check, rows: Number(rows), example: JSON.stringify(example) } : [];
      }),
    );
  }

  private async query(dataset: Dataset, { model, inputs }: Reading, purpose: string, sql: string): Promise<QueryTask> {
    const read = inputs.filter(({ schema }) => mentions(sql, schema));
    const committed = read.filter(({ schema, isUsed }) => isUsed || schema.zone !== 'gold');
    const tables: Visible[] = [...committed];
    for (const input of read.filter((one) => !committed.includes(one))) tables.push(await this.staged(dataset, input));
    return {
      ...this.taskFor(dataset, model),
      kind: 'query',
      purpose,
      sql: resolved(placeOf(dataset, `gold.${model.name}`), this.workforce.athena, sql, tables),
      reads: await mapConcurrently(committed, (input) => this.versionOf(input)),
    };
  }

  /** Athena cannot be asked for an earlier version, so the latest must be the one that gold is to follow. */
  private async versionOf({ schema, files }: Input): Promise<QueryTask['reads'][number]> {
    const log = this.lake.log(schema);
    const latest = await log.latest();
    const keysOf = (some: readonly DataFile[]): string => String(some.map(({ key }) => key).sort());
    if (!latest || keysOf(dataFilesOf(log.root, latest)) !== keysOf(files)) throw log.conflict();
    return { zone: schema.zone, name: schema.name, ...baseOf(latest) };
  }

  /** Shows Athena the very files that would be committed. A list that it cannot find reads as empty, so it counts them. */
  private async staged(dataset: Dataset, { schema, files }: Input): Promise<Visible> {
    const parts = groupBy(files, ({ partition }) => partition);
    checkParts(dataset, schema, parts.length);
    const lists = parts.map((part) => part.map(({ key }) => `${addressOf(this.lake, key as string)}\n`).join(''));
    const id = fingerprint([this.run.runId, lists]);
    const draft = draftRows(
      this.workforce.athena,
      schema,
      id,
      parts.map(([file]) => file?.partition ?? null),
    );
    const counting: QueryTask = {
      ...this.taskFor(dataset, schema),
      kind: 'query',
      purpose: 'a count of its new rows',
      sql: `select count(*) as n from (${draft})`,
      reads: [],
      manifests: Object.fromEntries(lists.map((list, part) => [`${STAGING.manifests}${id}/${part}/manifest`, list])),
    };
    const [answer] = await receiptsFor(this.lake, [counting]);
    const seen = Number(answer?.row?.n);
    if (seen === rowCount(files)) return { schema, draft };
    throw new LakeError(
      `Athena sees ${count(seen, 'row')} of the ${count(rowCount(files))} drafted for ${qualifiedName(schema)}, so gold is as it was. ` +
        'Check that its table in the staging database is as deployed, and that Lake Formation hides no rows.',
    );
  }

  private taskFor(dataset: Dataset, { name }: Pick<GoldModel, 'name'>): AnyTask {
    return { code: this.workforce.code, scope: this.run.runId, dataset: dataset.name, model: name };
  }
}

function checkParts(dataset: Dataset, schema: TableSchema, parts: number): void {
  if (parts <= STAGING.mostParts) return;
  throw new DatasetError(
    `${placeOf(dataset, qualifiedName(schema))}: it has ${count(parts, 'partition')}, and Athena can be shown ${count(STAGING.mostParts)}. Partition it more coarsely.`,
  );
}
