import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { convert, TEXTS } from './convert.ts';
import type { Layout, LayoutField } from './layout.ts';
import type { RawFile, TextFile } from './open/file.ts';

const TYPED = 'raw._tags';

function tagFor({ from }: LayoutField, { tags = {} }: RawFile): string | undefined {
  const name = from.find((one) => Object.hasOwn(tags, one));
  return name === undefined ? undefined : tags[name];
}

/** The layout as it applies to one file, whose records need not have what its tags supply. */
export function withTags<Own extends Layout>(layout: Own, file: RawFile): Own {
  if (layout.fields.every((field) => tagFor(field, file) === undefined)) return layout;
  const fields = layout.fields.map((field) =>
    tagFor(field, file) === undefined ? field : { ...field, optional: true, isTag: true },
  );
  return { ...layout, fields };
}

/** Gives each record its file's tag of a field's name, where it has no value of its own. */
export async function fillFromTags(engine: Engine, layout: Layout, all: readonly TextFile[]): Promise<void> {
  const fields = layout.fields.filter((field) => all.some((file) => tagFor(field, file) !== undefined));
  if (fields.length === 0) return;
  const columns = fields.map(({ column }) => column);
  const rows = all.map((file) => {
    const texts = fields.map((field) => `${literal(tagFor(field, file)?.trim() || null)}::VARCHAR`);
    return `(${texts.join(', ')}, ${file.index}, null::TIMESTAMPTZ, null::VARCHAR)`;
  });
  await engine.run(`
    create or replace table ${TYPED} as select ${columns.join(', ')}, _file, _captured_at, _problem from ${layout.table} limit 0;
    create or replace table ${TEXTS} as from (values ${rows.join(', ')}) tags(${columns.join(', ')}, _file, _captured_at, _problem)`);
  await convert(
    engine,
    { ...layout, table: TYPED, fields: fields.map((field) => ({ ...field, isoWeek: undefined })) },
    all,
  );
  const isWanted = columns.map((column) => `records.${column} is null`).join(' or ');
  await engine.run(`
    update ${layout.table} records
    set
      ${columns.map((column) => `${column} = coalesce(records.${column}, tags.${column})`).join(',\n')},
      _problem = coalesce(records._problem, tags._problem)
    from ${TYPED} tags
    where tags._file = records._file and (${isWanted});
    drop table ${TYPED}`);
}
