import { statSync } from 'node:fs';
import { posix } from 'node:path';
import { count } from '../../support/words.ts';
import type { Untyped } from '../reshape/source-file.ts';
import type { Allowance } from './allowance.ts';
import { type RawFile, refusal, within } from './file.ts';
import { MAX_WHOLE_BYTES, mebibytes } from './limits.ts';
import { type NumberFormat, numberFormat } from './number-formats.ts';
import { type SheetRow, sheetRows } from './sheet.ts';
import { damagedWorkbook, visitPart } from './workbook-xml.ts';
import { outlineOf } from './xml.ts';

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** Its XML, under a name for messages. */
  readonly file: RawFile;
}

const MAX_SHARED_TEXTS = 10_000_000;

/** An .xlsx file, from its unzipped parts. */
export class Workbook {
  readonly sheets: readonly Sheet[];
  private readonly links: { Id: string; Type?: string; Target?: string }[];
  private readonly formats: readonly NumberFormat[];
  private texts: string[] | undefined;

  constructor(
    private readonly file: RawFile,
    private readonly parts: ReadonlyMap<string, string>,
    private readonly allowance: Allowance,
  ) {
    const { workbook } = this.tree(this.part('workbook.xml'));
    this.links = all(this.tree(this.part('_rels/workbook.xml.rels')).Relationships?.Relationship);
    this.sheets = all(workbook?.sheets?.sheet).flatMap(({ name, id, state = 'visible' }) => {
      const link = this.links.find(({ Id }) => Id === id);
      if (typeof name !== 'string' || !link) throw damagedWorkbook(file);
      if (!link.Type?.endsWith('/worksheet')) return [];
      const { path } = this.part(link.Target);
      return { name, isHidden: state !== 'visible', file: { ...within(file, `sheet ${name}`), path } };
    });

    const from1904 = ['1', 'true'].includes(workbook?.workbookPr?.date1904);
    const styles = this.linked('styles');
    const { numFmts, cellXfs } = (styles && this.tree(styles).styleSheet) ?? {};
    const codes = new Map(all(numFmts?.numFmt).map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
    this.formats = all(cellXfs?.xf).map(({ numFmtId }) =>
      numberFormat(Number(numFmtId), codes.get(numFmtId), from1904),
    );
  }

  rows({ file }: Sheet): Generator<SheetRow> {
    this.texts ??= this.sharedTexts();
    return sheetRows(file, { texts: this.texts, formats: this.formats, allowance: this.allowance });
  }

  private sharedTexts(): string[] {
    const part = this.linked('sharedStrings');
    const texts: string[] = [];
    if (!part) return texts;
    const tooMuch = (limit: string): Error =>
      refusal(part, `has more than the limit of ${limit} of text`, 'Save its sheets as CSV');
    if (statSync(part.path).size > MAX_WHOLE_BYTES) throw tooMuch(mebibytes(MAX_WHOLE_BYTES));
    for (const _ of visitPart(part, { close: (name, text = '') => name === 'si' && texts.push(text) })) {
      if (texts.length > MAX_SHARED_TEXTS) throw tooMuch(count(MAX_SHARED_TEXTS, 'piece'));
    }
    return texts;
  }

  private linked(type: string): RawFile | undefined {
    const link = this.links.find(({ Type }) => Type?.endsWith(`/${type}`));
    return link && this.part(link.Target);
  }

  /** A link is looked up among the zip's entries, and nowhere else. */
  private part(target: unknown): RawFile {
    const wanted = posix.resolve('/xl', String(target)).slice(1).toLowerCase();
    const [, path] = [...this.parts].find(([name]) => name.toLowerCase() === wanted) ?? [];
    if (!path) throw damagedWorkbook(this.file);
    return { name: this.file.name, path };
  }

  private tree(part: RawFile): Untyped {
    return outlineOf(part).document;
  }
}

/** An element that occurs once is not in an array. */
function all(elements: unknown): Untyped[] {
  return [elements ?? []].flat().map((element) => element ?? {});
}
