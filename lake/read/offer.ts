import { readFileSync } from 'node:fs';
import { basename } from 'node:path/posix';
import { InputError } from '../support/errors.ts';
import { csvRows, delimiterOf } from './csv-rows.ts';
import { scanJson } from './json-scanner.ts';
import { listOf } from './layout.ts';
import type { Decoded } from './open/decode.ts';
import { printable, refusal } from './open/file.ts';
import { type KeepsSpelling, parseDocuments } from './open/json-value.ts';
import { MAX_WHOLE_BYTES, mebibytes } from './open/limits.ts';
import type { Sheet } from './open/workbook.ts';
import { asText } from './reshape/exact-number.ts';
import { Misfit } from './reshape/misfit.ts';
import type { FileKind, Rows, RowsOptions, SourceFile, Untyped } from './reshape/source-file.ts';

/** How one hook is to be served, and what it turned out to read. */
export interface Reading {
  readonly keepsSpelling: KeepsSpelling;
  readonly warnings: string[];
  /** Set once it has read a CSV file or a sheet, whose values are then read by the rules for CSV. */
  delimiter?: string;
  /** Whether it asked for an entry or a sheet by name. */
  hasChosen?: boolean;
  /** Whether it came to a place for records, though there may have been none in it. */
  hasPlace?: boolean;
  /** The JSON or XML around the records. */
  envelope?: unknown;
  /** Stands between a JSON document and the hook. */
  watch?: (document: unknown) => unknown;
}

const KINDS: Readonly<Record<FileKind, string>> = {
  json: 'JSON',
  csv: 'CSV',
  xml: 'XML',
  xlsx: 'a workbook',
  zip: 'a zip',
  parquet: 'Parquet',
};

/** A file as a hook sees it. */
export class Offer implements SourceFile {
  readonly name: string;
  readonly address?: string;
  readonly tags: SourceFile['tags'];
  readonly kind: FileKind;
  readonly sheets: readonly string[];
  readonly entries: readonly string[];
  #documents: unknown[] | undefined;
  readonly #file: Decoded;
  readonly #reading: Reading;

  constructor(file: Decoded, reading: Reading) {
    [this.#file, this.#reading] = [file, reading];
    const { origin, entry } = file;
    this.address = /^(https?|s3):\/\//.test(origin) ? origin : undefined;
    this.name = entry ?? (this.address ? basename(origin.replace(/[?#].*/, '')) : origin);
    this.tags = { ...file.tags };
    this.kind = file.kind;
    this.sheets = file.workbook?.sheets.filter((sheet) => !sheet.isHidden).map(({ name }) => name) ?? [];
    this.entries = [...(file.entries?.keys() ?? [])];
  }

  json(): Untyped {
    this.#documents ??= this.#parse(this.#reading.keepsSpelling);
    const document = this.#documents.length === 1 ? this.#documents[0] : this.#documents;
    this.#reading.envelope = document;
    return this.#reading.watch?.(document) ?? document;
  }

  *records(at?: string): Generator<Untyped> {
    this.#expect('json');
    for (const { kind, text, line } of scanJson(this.#file, [at ?? []].flat())) {
      const [value] = parseDocuments(this.#file, text, this.#reading.keepsSpelling, line);
      if (kind === 'record') yield value;
      else this.#reading.envelope = value;
    }
    this.#reading.hasPlace = true;
  }

  rows({ sheet, delimiter }: RowsOptions = {}): Rows {
    const [file, reading] = [this.#file, this.#reading];
    const warn = (cause: string): unknown => reading.warnings.push(`${file.name} ${cause}.`);
    if (file.workbook) {
      const { workbook } = file;
      const chosen = this.#sheet(sheet);
      Object.assign(reading, { delimiter: ',', hasPlace: true });
      return { isSparse: true, warn, [Symbol.iterator]: () => workbook.rows(chosen) };
    }
    // A sheet that is saved as CSV has lost its name, and a file of another table must not be taken for it.
    if (sheet !== undefined) this.#expect('xlsx');
    if (file.kind !== 'json') this.#expect('csv');
    reading.hasPlace = true;
    if (file.kind === 'json') return { warn, [Symbol.iterator]: () => this.#jsonRows() };
    const separator = delimiter ?? delimiterOf(file);
    reading.delimiter = separator;
    return { delimiter: separator, warn, [Symbol.iterator]: () => csvRows(file, separator) };
  }

  xml(...names: string[]): Untyped {
    const { xml } = this.#file;
    if (!xml) return this.#expect('xml');
    const outline = xml.outlineOf(this.#file, names);
    if (names.length > 0 && !outline.hasPlace) throw new Misfit(`has no element ${names.join(' > ')}`);
    Object.assign(this.#reading, { envelope: outline.document, hasPlace: outline.hasPlace });
    if (names.length === 0) return this.#reading.watch?.(outline.document) ?? outline.document;
    return { [Symbol.iterator]: () => xml.elementsOf(this.#file, names, outline) };
  }

  entry(wanted: string | RegExp): SourceFile {
    this.#expect('zip');
    this.#reading.hasChosen = true;
    const matches = (name: string): boolean =>
      typeof wanted === 'string' ? name.endsWith(`/${wanted}`) : name.search(wanted) !== -1;
    const names = this.entries.includes(wanted as string) ? [wanted as string] : this.entries.filter(matches);
    if (names.length > 1) throw new Error(`${wanted} could be ${shown(names)}`);
    const entry = this.#file.entries?.get(names[0] ?? '');
    if (!entry) throw new Misfit(`has no entry ${wanted}, only ${shown(this.entries)}`);
    if (entry instanceof InputError) throw entry;
    return new Offer(entry, this.#reading);
  }

  #sheet(wanted: string | undefined): Sheet {
    this.#reading.hasChosen ||= wanted !== undefined;
    const name = wanted ?? (this.sheets.length === 1 ? this.sheets[0] : undefined);
    const sheet = this.#file.workbook?.sheets.find((one) => one.name === name);
    if (sheet) return sheet;
    if (wanted !== undefined) throw new Misfit(`has no sheet ${wanted}, only ${shown(this.sheets)}`);
    throw new Misfit(`has the sheets ${shown(this.sheets)}, so file.rows({ sheet }) must name one`);
  }

  *#jsonRows(): Generator<(string | null)[]> {
    const documents = this.#parse(() => true);
    const [first] = documents;
    const isOneTable =
      documents.length === 1 && Array.isArray(first) && (first.length === 0 || Array.isArray(first[0]));
    for (const row of isOneTable ? first : documents) {
      if (!Array.isArray(row)) throw new Misfit('is JSON, but not an array of rows');
      yield row.map(asText);
    }
  }

  #parse(keepsSpelling: KeepsSpelling): unknown[] {
    this.#expect('json');
    if (this.#file.bytes > MAX_WHOLE_BYTES) {
      const cause = `is larger than the limit of ${mebibytes(MAX_WHOLE_BYTES)} for JSON that is held whole`;
      throw refusal(this.#file, cause, 'Read it with file.records(), or split it into smaller files');
    }
    return parseDocuments(this.#file, readFileSync(this.#file.path, 'latin1'), keepsSpelling);
  }

  #expect(kind: FileKind): void {
    if (this.kind !== kind) throw new Misfit(`is ${KINDS[this.kind]}, not ${KINDS[kind]}`);
  }
}

function shown(names: readonly string[]): string {
  return listOf(names.map(printable));
}
