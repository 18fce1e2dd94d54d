import { strToU8, zipSync } from 'fflate';

export function zipOf(entries: Record<string, string | Uint8Array>): Buffer {
  const bytes = Object.entries(entries).map(([name, content]) => [
    name,
    typeof content === 'string' ? strToU8(content) : content,
  ]);
  return Buffer.from(zipSync(Object.fromEntries(bytes), { level: 1 }));
}

/** A text, a number, nothing, or a cell's own attributes and XML. */
export type Cell = string | number | null | readonly [attributes: string, content: string];

/** The cell styles that every workbook made here has. */
export const STYLE = { day: 's="1"', time: 's="2"', zip: 's="3"', clock: 's="4"', money: 's="5"' };

export interface WorkbookOptions {
  readonly from1904?: boolean;
  readonly hidden?: readonly string[];
  /** The XML inside each shared text. */
  readonly texts?: readonly string[];
}

export function rowXml(cells: readonly Cell[], number: number): string {
  const xml = cells.map((cell, column) => {
    if (cell === null) return '';
    const text = String(cell).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    const [attributes, content] =
      typeof cell === 'object'
        ? cell
        : typeof cell === 'number'
          ? ['', `<v>${cell}</v>`]
          : ['t="inlineStr"', `<is><t>${text}</t></is>`];
    return `<c r="${String.fromCharCode(65 + column)}${number}" ${attributes}>${content}</c>`;
  });
  return `<row r="${number}">${xml.join('')}</row>`;
}

/** All of a workbook but its sheets, which are `xl/worksheets/sheet0.xml` and so on. */
export function workbookParts(
  names: readonly string[],
  { from1904, hidden, texts = [] }: WorkbookOptions = {},
): Record<string, string> {
  const link = (id: string, type: string, target: string): string =>
    `<Relationship Id="${id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${type}" Target="${target}"/>`;
  const sheets = names.map(
    (name, i) => `<sheet name="${name}" r:id="s${i}" ${hidden?.includes(name) ? 'state="hidden"' : ''}/>`,
  );
  return {
    '[Content_Types].xml': '<Types/>',
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr date1904="${Number(!!from1904)}"/><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>
      ${names.map((_, i) => link(`s${i}`, 'worksheet', `/xl/worksheets/sheet${i}.xml`)).join('')}
      ${link('a', 'styles', 'styles.xml')} ${link('b', 'sharedStrings', 'sharedStrings.xml')}
    </Relationships>`,
    'xl/styles.xml': `<styleSheet>
      <numFmts>
        <numFmt numFmtId="164" formatCode="[$-409]m/d/yy\\ h:mm\\ AM/PM;@"/><numFmt numFmtId="165" formatCode="00000"/>
        <numFmt numFmtId="166" formatCode="#,##0.00 &quot;USD&quot;;[Red]-0"/>
      </numFmts>
      <cellXfs>${[0, 14, 164, 165, 21, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs>
    </styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${texts.map((text) => `<si>${text}</si>`).join('')}</sst>`,
  };
}

/** A sheet is its rows, or their XML. */
export function workbookOf(
  sheets: Record<string, readonly (readonly Cell[])[] | string>,
  options?: WorkbookOptions,
): Buffer {
  const parts = Object.values(sheets).map((rows, i) => {
    const xml = typeof rows === 'string' ? rows : rows.map((cells, row) => rowXml(cells, row + 1)).join('');
    return [
      `xl/worksheets/sheet${i}.xml`,
      `<worksheet><dimension ref="A1:XFD1048576"/><sheetData>${xml}</sheetData></worksheet>`,
    ];
  });
  return zipOf({ ...workbookParts(Object.keys(sheets), options), ...Object.fromEntries(parts) });
}
