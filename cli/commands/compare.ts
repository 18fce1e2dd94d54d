import { compareEngines } from '../../functions/upkeep/compare.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { count } from '../../lake/support/words.ts';
import type { Session } from '../session/session.ts';

export default async function compare(session: Session, name: string): Promise<void> {
  const { datasets } = await session.config();
  const models = datasets.flatMap((dataset) => dataset.gold.map((model) => ({ dataset, model })));
  const chosen = models.find(({ model }) => model.name === name.replace(/^gold\./, ''));
  if (!chosen) {
    throw new UsageError(
      `There is no gold model "${name}". Choose from: ${models.map(({ model }) => model.name).join(', ')}.`,
    );
  }
  const stack = await session.stack();
  if (!stack?.hasCatalog)
    throw new UsageError('Athena is needed for this. Add --stack NAME, for a stack that has a catalog.');

  const { dataset, model } = chosen;
  const { rows, differing, examples } = await session.withExistingLake((lake) =>
    compareEngines(lake, dataset, model, stack.query),
  );
  if (differing === 0 && rows.duckdb === rows.athena) {
    session.terminal.print(`gold.${model.name}: DuckDB and Athena give the same ${count(rows.duckdb, 'row')}`);
    return;
  }
  const sizes = `DuckDB gives ${count(rows.duckdb, 'row')} and Athena ${count(rows.athena)}`;
  const remedy = 'Write SQL that means the same in both, or give one text for each: sql: { duckdb, athena }.';
  session.terminal.error(
    [`gold.${model.name}: ${sizes}, with ${count(differing, 'difference')}. ${remedy}`, ...examples].join('\n  '),
  );
}
