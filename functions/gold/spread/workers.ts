import type { Dataset } from '../../../lake/dataset/dataset.ts';
import type { Partition } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { Run } from '../../ledger/run.ts';
import type { Job } from '../compute.ts';
import type { Crew } from '../crew.ts';
import { filesFor, type Reading } from '../inputs.ts';
import type { Checking, Violation } from '../verify.ts';
import { divisible, sharesOf } from './shares.ts';
import { baseOf, type ComputeTask, receiptsFor, type Share, type VerifyTask } from './tasks.ts';

export interface Workforce {
  /** Changes whenever the deployed code or config does. */
  readonly code: string;
  /** The most that one worker is given, unless a single partition is more. */
  readonly shareBytes: number;
  /** The lake's name in Glue and Athena. Without it, every model runs in DuckDB. */
  readonly athena?: string;
}

/** Touches no rows: it divides the work into tasks, and takes the results from their receipts. */
export class Workers implements Crew {
  readonly warnings: string[] = [];

  constructor(
    private readonly lake: Lake,
    private readonly run: Run,
    private readonly workforce: Workforce,
  ) {}

  async compute(dataset: Dataset, job: Job): Promise<void> {
    const { draft } = job;
    const tasks = this.divide(job).map((partitions): ComputeTask => {
      const existing = draft.files.filter((file) => partitions?.includes(file.partition) ?? true);
      return {
        ...this.share(dataset, job, partitions, this.reusable),
        kind: 'compute',
        base: baseOf(draft.base),
        existing,
      };
    });
    const written = (await receiptsFor(this.lake, tasks)).flat();
    await draft.drop(tasks.flatMap(({ existing }) => existing));
    draft.files.push(...written);
  }

  async verify(dataset: Dataset, checkings: readonly Checking[]): Promise<Violation[]> {
    const tasks = checkings.flatMap((checking) => {
      const { model, checks } = checking;
      const shares = this.divide(checking);
      if (shares.length > 1 && checks.includes('unique_key') && !model.key.includes(model.partitionBy as string)) {
        this.warnings.push(
          `The key of gold.${model.name} was checked within each worker's partitions, and not across them. ` +
            `If it cannot repeat across partitions, add ${model.partitionBy} to it.`,
        );
      }
      // A check may ask what time it is, so each run asks again.
      return shares.map((partitions): VerifyTask => {
        return { ...this.share(dataset, checking, partitions, this.run.runId), kind: 'verify', checks };
      });
    });
    return (await receiptsFor(this.lake, tasks)).flat();
  }

  /** A run takes up where another of the same day stopped, long before any tool would remove its files. */
  private get reusable(): string {
    return this.run.kind === 'rebuild' ? this.run.runId : this.run.startedAt.slice(0, 10);
  }

  private divide(reading: Reading): (Partition[] | undefined)[] {
    if (!reading.model.incremental) return [undefined];
    const shares = sharesOf(divisible(reading), this.workforce.shareBytes);
    // With no partition left to look at, checks still run, as they do in one process.
    return shares.length === 0 && 'checks' in reading ? [[]] : shares;
  }

  private share(
    dataset: Dataset,
    { model, inputs }: Reading,
    partitions: readonly Partition[] | undefined,
    scope: string,
  ): Share {
    const needed = inputs.map((input) => ({
      schema: input.schema,
      files: filesFor(model, input, partitions).map(({ key, partition, size, tags }) => ({
        key,
        partition,
        size,
        tags,
      })),
    }));
    return { code: this.workforce.code, scope, dataset: dataset.name, model: model.name, inputs: needed, partitions };
  }
}
