import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier, identifiers } from '../../../lake/sql/quoting.ts';
import * as hint from '../text/hints.ts';
import type { Column } from './column.ts';

const MOST_CANDIDATES = 10;
const MOST_PARTS = 5;

/** What a column could be in a key, best first. A measure is none of these, however unique it happens to be. */
const ROLES = ['id', 'code', 'ordinal', 'time', 'text'] as const;
type Role = (typeof ROLES)[number];

export interface Key {
  readonly columns: readonly string[];
  /** Whether it is unique only within each capture, so that later ones replace earlier ones. */
  readonly repeats?: boolean;
}

function roleOf({ name, guess: { type }, field, profile }: Column): Role | undefined {
  if (type === 'date' || type === 'timestamp' || type === 'integer') return 'time';
  if (type !== 'string' && type !== 'long') return undefined;
  if (field.type === 'string' && field.remark) return undefined;
  if (hint.ID.test(name) && (type === 'string' || !/(num|number|no|nr)$/.test(name) || name.includes('_'))) return 'id';
  if (hint.CODE.test(name) || (type === 'string' && profile.whole === profile.values)) return 'code';
  if (type === 'long') return hint.ORDINAL.test(name) ? 'ordinal' : undefined;
  const spellsNumbers = Math.max(profile.plain, profile.byPoint, profile.byComma) > profile.values / 2;
  return profile.longest <= 200 && !spellsNumbers && !hint.PERSON.test(name) ? 'text' : undefined;
}

/**
 * The fewest columns that are never blank, are unique, and are not likely to be so by chance.
 * @param areCaptures whether each file says when it was made, so that files may repeat a key
 */
export async function findKey(
  engine: Engine,
  table: string,
  columns: readonly Column[],
  rows: number,
  areCaptures: boolean,
): Promise<Key | undefined> {
  const isUnique = async (key: readonly Column[], more: string[] = []): Promise<boolean> =>
    (await engine.count(
      `(select distinct ${identifiers([...key.map(({ name }) => name), ...more])} from ${table})`,
    )) === rows;
  const whole = columns.filter((column) => column.filled === rows);
  const given = whole.filter(({ field }) => field.identifies);
  const rank = (column: Column): number => (column.name === 'id' ? -1 : ROLES.indexOf(roleOf(column) as Role));
  const others = whole.filter((column) => !given.includes(column) && roleOf(column));
  const candidates = others
    .filter(({ name, distinct }) => (distinct > 1 || rows === 1) && !hint.REVISED.test(name))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_CANDIDATES);
  const withContext = (key: readonly Column[]): string[] => {
    // One country or one day in the sample will be another in the next file, whose rows must not replace these.
    const isOwn = key.some((column) => !given.includes(column) && roleOf(column) === 'id' && column.distinct === rows);
    const isNumbered = given.some((column) => !column.field.isInherited && column.name === 'position');
    const fixed = isOwn || isNumbered ? [] : others.filter((column) => column.distinct === 1 && isContext(column));
    // A second code for the same thing adds nothing, and may be blank elsewhere.
    const isSecond = ({ name }: Column, at: number): boolean =>
      fixed.slice(0, at).some((other) => name.startsWith(other.name.split('_')[0] ?? ''));
    const isDated = key.some((column) => roleOf(column) === 'time');
    const context = fixed.filter((column, at) => !isSecond(column, at) && !(isDated && roleOf(column) === 'time'));
    return columns.filter((column) => [...key, ...context].includes(column)).map(({ name }) => name);
  };

  for (const chosen of subsets(candidates, MOST_PARTS)) {
    const key = [...given, ...chosen];
    if (key.length === 0 || cellsOf(key) < rows) continue;
    if ((await isPlausible(chosen, key)) && (await isUnique(key))) return { columns: withContext(key) };
  }
  if (!areCaptures) return undefined;
  for (const chosen of subsets(
    candidates.filter((column) => roleOf(column) !== 'time'),
    1,
  )) {
    const key = [...given, ...chosen];
    if (key.length > 0 && (await isUnique(key, ['_captured']))) return { columns: withContext(key), repeats: true };
  }
  return undefined;

  async function isPlausible(chosen: readonly Column[], key: readonly Column[]): Promise<boolean> {
    const varying = key.filter(({ distinct }) => distinct > 1);
    const [only] = chosen;
    // That each parent has had one child so far says nothing of the next.
    if (!only) return given.some(({ field }) => !field.isInherited);
    const isFirst = only === columns.find(({ field }) => !field.isInherited);
    if (chosen.length === 1 && varying.length <= 1) {
      if (roleOf(only) === 'time') return candidates.length === 1 || isRegular(engine, table, only);
      const isAbout = candidates.some(
        (other) => roleOf(other) === 'time' && columns.indexOf(other) < columns.indexOf(only),
      );
      if (roleOf(only) === 'text')
        return !isAbout && !hint.PROSE.test(only.name) && (isFirst || /name$|^title$/.test(only.name));
      return only.name === 'id' || !isAbout || rows > 100;
    }
    // A column that nearly tells the rows apart alone needs only luck from the others.
    const expected = varying.reduce((pairs, column) => pairs * column.chance, (rows * (rows - 1)) / 2);
    const isName = roleOf(only) === 'id' || (isFirst && only.distinct <= rows / 2);
    const isNumbering = chosen.length === 1 && isName && varying.some(({ field }) => field.isInherited);
    const isSequence = chosen.some((column) => /seq|line|position/.test(column.name)) && chosen.length <= 2;
    return expected >= 3 || cellsOf(key) === rows || isNumbering || isSequence;
  }
}

function isContext(column: Column): boolean {
  const role = roleOf(column);
  if (role === 'time') return !hint.REVISED.test(column.name) && !/start|end|creat/.test(column.name);
  return role === 'id' || (role === 'code' && !/version/.test(column.name)) || hint.SUBJECT.test(column.name);
}

function cellsOf(key: readonly Column[]): number {
  return key.reduce((product, { distinct }) => product * distinct, 1);
}

/** A series has a row for each hour or day. A log has times that merely differ. */
async function isRegular(engine: Engine, table: string, { name, guess }: Column): Promise<boolean> {
  const time = guess.type === 'integer' ? identifier(name) : `epoch(${identifier(name)})`;
  const { share } = await engine.row<{ share: number | null }>(`
    with gaps as (select ${time} - lag(${time}) over (order by ${time}) as gap from ${table})
    select count(*) filter (gap <= (select min(gap) * 1.15 from gaps)) / count(gap) as share from gaps`);
  return (share ?? 0) >= 0.6;
}

/** The smallest first, and among those of one size, the ones with the earliest items. */
function* subsets<Item>(items: readonly Item[], most: number): Iterable<Item[]> {
  function* ofSize(size: number, from: number): Iterable<Item[]> {
    if (size === 0) return yield [];
    for (let index = from; index < items.length; index++) {
      for (const rest of ofSize(size - 1, index + 1)) yield [items[index] as Item, ...rest];
    }
  }
  for (let size = 0; size <= most; size++) yield* ofSize(size, 0);
}
