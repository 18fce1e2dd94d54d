import { InputError, MismatchError } from '../support/errors.ts';
import { bettersOf, choose, type Target } from './choose.ts';
import { type Layout, listOf } from './layout.ts';
import { refusal } from './open/file.ts';
import type { AnyFit, Part } from './recognise.ts';

/** What is to be loaded from one file. */
export interface Assignment {
  readonly fits: readonly AnyFit[];
  readonly warnings: readonly string[];
}

/** A page with no records is smaller than this. */
const EMPTY_PAGE_BYTES = 4096;

export function partsOf(part: Part): Part[] {
  return [part, ...part.inner.flatMap(partsOf)];
}

/**
 * Decides which tables a file fills, and says what in it goes unread.
 * @param holds whether a fit passed its table's own test, if it has one
 * @throws InputError if no table reads the file.
 */
export function assign(whole: Part, holds: (fit: AnyFit) => boolean, isOnlyTable: boolean): Assignment {
  const parts = partsOf(whole);
  const groups = parts.flatMap((part) => part.groups.map((group) => ({ part, fits: group.filter(holds) })));
  const best = new Set(
    groups.flatMap(({ fits }) =>
      fits.filter((fit) => bettersOf(fit, fits).length === 0).map(({ layout }) => layout.key),
    ),
  );
  const choices = groups.map(({ part, fits }) => ({ part, ...choose(part.file, fits, ({ key }) => best.has(key)) }));
  const fits = choices.flatMap(({ chosen }) => chosen);
  if (fits.length === 0) return lastResort(whole, isOnlyTable);

  const isRead = (part: Part): boolean => choices.some((choice) => choice.part === part && choice.chosen.length > 0);
  // A hook that reads a zip or a workbook has said which of its parts matter.
  const unreadIn = (part: Part): Part[] =>
    isRead(part) ? [] : part.inner.length > 0 ? part.inner.flatMap(unreadIn) : [part];
  const unread = unreadIn(whole);
  const near = parts
    .filter((part) => !unread.includes(part))
    .flatMap(({ misses }) => misses.filter((miss) => miss.isNear));
  return {
    fits,
    warnings: [
      ...choices.flatMap(({ warnings }) => warnings),
      ...near.map(
        ({ reason }) =>
          `A table was left as it was: ${reason.message} If the file is not for that table, give it records.shared: false.`,
      ),
      ...unreadWarnings(whole, unread),
    ],
  };
}

/** A file in which no table finds records of its own may still be a last page, with few or none. */
function lastResort(whole: Part, isOnlyTable: boolean): Assignment {
  const fits = partsOf(whole).flatMap(({ misses }) => misses.flatMap((miss) => miss.lastResort ?? []));
  const few = fits.find(({ rows, layout }) => rows > 0 && !layout.holds);
  if (few) return { fits: [few], warnings: [] };
  const [empty] = fits.filter(({ rows }) => rows === 0);
  if (!empty) throw new MismatchError(refusalOf(whole).message);
  const isPlainlyEmpty = empty.file.bytes < EMPTY_PAGE_BYTES;
  const mayFill = ({ target, holds }: Layout & Target): boolean =>
    !holds && (!target?.isSnapshot || (isOnlyTable && isPlainlyEmpty));
  return {
    fits: fits.filter(({ layout }) => mayFill(layout)).slice(0, 1),
    warnings: isPlainlyEmpty
      ? []
      : [`${whole.file.name} gave no records. If it should have, check the table's records.read.`],
  };
}

function refusalOf(whole: Part): InputError {
  const parts = partsOf(whole);
  const near = parts.flatMap(({ misses }) => misses).find((miss) => miss.isNear);
  if (near) return near.reason;
  const leaves = parts.filter(({ inner }) => inner.length === 0);
  const [only] = leaves;
  if (only && leaves.length === 1) return reasonOf(only);
  const reasons = leaves.slice(0, 3).map((part) => reasonOf(part).message);
  return new InputError(`${whole.file.name} has nothing in it that a table reads. ${reasons.join(' ')}`);
}

function reasonOf({ file, groups, misses }: Part): InputError {
  const [fit] = groups.flat();
  const check = 'Check that it is a file of this dataset';
  if (fit) return refusal(file, `has the fields of ${fit.layout.description}, but not its content`, check);
  // The tables with no hook come last, and their reason speaks for them all.
  return (misses.find((miss) => miss.isNear) ?? misses.at(-1))?.reason ?? refusal(file, 'is empty', check);
}

function unreadWarnings({ file }: Part, unread: readonly Part[]): string[] {
  if (unread.length <= 2) return unread.map((part) => `Part of a file was not read: ${reasonOf(part).message}`);
  const names = unread.map((part) => part.file.name.slice(file.name.length + 2, -1));
  return [
    `${file.name} has parts that no table reads: ${listOf(names)}. If one should be read, import it alone to see why it is not.`,
  ];
}
