const MIB = 2 ** 20;

/** The largest file, as stored. */
export const MAX_FILE_BYTES = 1024 * MIB;

/** The most that a gzip file may unpack to. */
export const MAX_UNZIPPED_BYTES = 1024 * MIB;

/** The most that a zip, a workbook or a Parquet file may unpack to. A sheet's XML is several times its CSV. */
export const MAX_UNPACKED_BYTES = 4096 * MIB;

export const MAX_ZIP_ENTRIES = 10_000;

/** The most that is held in memory whole: JSON for `file.json()`, or a workbook's shared texts. */
export const MAX_WHOLE_BYTES = 256 * MIB;

/** The most values in a document that is held whole. An object, an array or an element counts as four. */
export const MAX_WHOLE_VALUES = 30_000_000;

/** Real records shrink 5 to 40 times. Only padding shrinks this much, so a bomb is refused long before the limit above. */
export const MAX_UNZIP_RATIO = 500;

/** The largest record or row. */
export const MAX_RECORD_BYTES = 4 * MIB;

/** The most arrays, objects or elements inside one another. */
export const MAX_NESTING = 64;

/** The most columns in a CSV file or a sheet. */
export const MAX_COLUMNS = 1000;

/** The header of a CSV file must be among this many first lines. */
export const MAX_HEADER_LINE = 50;

/** `4 MiB`, rounded up so that a size just past a limit is not shown as equal to it. */
export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB).toLocaleString('en-US')} MiB`;
}
