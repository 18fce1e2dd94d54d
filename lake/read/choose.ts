import { type Fit, type Layout, nameKey } from './layout.ts';
import type { RawFile } from './open/file.ts';

/** What is known of the table that a format fills. */
export interface Target {
  readonly target?: { readonly key: readonly string[]; readonly isSnapshot: boolean };
}

export interface Choice<Own extends Fit> {
  readonly chosen: Own[];
  readonly warnings: string[];
}

/**
 * Which tables some records fill, of all whose fields they have. The best fit is always filled. Another is too if the
 * records plainly describe its rows as well, and otherwise a warning asks, since its own file may merely look alike.
 * @param fits of those with a `holds`, only the ones that it held for
 * @param hasOwn whether another entry or sheet of the same file fits a table best
 */
export function choose<Own extends Fit>(
  file: RawFile,
  fits: readonly Own[],
  hasOwn: (layout: Layout) => boolean,
): Choice<Own> {
  const choice: Choice<Own> = { chosen: [], warnings: [] };
  for (const fit of fits) {
    const { layout } = fit;
    const betters = bettersOf(fit, fits);
    const [best] = betters;
    if (!best || layout.shared) {
      choice.chosen.push(fit);
      continue;
    }
    const wider = betters.find((better) => columnsOf(fit).every((column) => columnsOf(better).includes(column)));
    if (layout.shared === false || wider?.layout.holds || hasOwn(layout)) continue;
    const isWhole = !fit.lacking?.length;
    const isFilled = isWhole && (!wider || isParentOf(layout, wider.layout));
    if (isFilled) choice.chosen.push(fit);
    if (isFilled && !wider) continue;
    choice.warnings.push(
      `${file.name} is for silver.${(wider ?? best).layout.key}, and also has the fields of silver.${layout.key}, which it ` +
        `${isFilled ? 'filled too' : 'did not fill'}. To settle whether it should, give that table records.shared: true or false.`,
    );
  }
  return choice;
}

/** The fits with a better claim: by a test of their own, or else by accounting for more of the file. */
export function bettersOf<Own extends Fit>(fit: Own, fits: readonly Own[]): Own[] {
  if (fit.layout.holds) return [];
  const lacks = ({ lacking = [] }: Fit): number => lacking.length;
  const isEarlierTwin = (other: Own): boolean =>
    String(other.lacking) !== String(fit.lacking) && lacks(fit) > 0 && fits.indexOf(other) < fits.indexOf(fit);
  return fits.filter(
    (other) =>
      other.layout.holds || (other.found - fit.found || lacks(fit) - lacks(other) || Number(isEarlierTwin(other))) > 0,
  );
}

function columnsOf({ layout, lacking }: Fit): string[] {
  return layout.fields.filter(({ name }) => !lacking?.includes(name)).map(({ from }) => nameKey(from[0]));
}

/**
 * Stations may be gathered from their readings, which have another key. With the same key they are more likely two
 * lists that look alike. A snapshot is never replaced on a guess.
 */
function isParentOf({ target }: Layout & Target, { target: wider }: Layout & Target): boolean {
  if (!target || target.isSnapshot || target.key.length === 0) return false;
  return String(target.key.toSorted()) !== String(wider?.key.toSorted());
}
