/** Writes a cell's number as text that the typed reader takes. */
export type NumberFormat = (value: number) => string;

const DAY_MS = 86_400_000;

/** The formats that a workbook names by number alone. Those from 27 on are East Asian and Thai. */
function builtIn(id: number): string {
  if (id === 46 || id === 79) return '[h]';
  if ([18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80].includes(id)) return 'h';
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81);
  return isDate ? 'd' : '';
}

/** A cell holds a bare number, and only its format says that it is a day, a time, or a code with leading zeros. */
export function numberFormat(id: number, code: string | undefined, from1904: boolean): NumberFormat {
  const [written = ''] = (code ?? builtIn(id)).replace(/\[(?![hms]+\])[^\]]*\]/gi, '').split(';');
  const symbols = written.replace(/"[^"]*"|[\\_*].|general|am\/pm/gi, '').toLowerCase();
  if (symbols.includes('[')) return (value) => (value < 0 ? plain(value) : clock(Math.round(value * DAY_MS)));
  if (/[yd]/.test(symbols) || /^[^hs]*m[^hs]*$/.test(symbols)) return (value) => moment(value, from1904);
  if (/[hs]/.test(symbols)) {
    return (value) => (value >= 0 && value < 1 ? clock(Math.round(value * DAY_MS)) : moment(value, from1904));
  }
  const mask = written.replace(/["\\]/g, '');
  return /^0[0 -]*0$/.test(mask) ? (value) => padded(value, mask) : plain;
}

/** A spreadsheet keeps 15 digits. A longer number is written as it shows it, so that it is not taken for an exact one. */
export function plain(value: number): string {
  return Math.abs(value) >= 1e15 ? value.toExponential().toUpperCase() : String(value);
}

function padded(value: number, mask: string): string {
  if (!Number.isInteger(value) || value < 0 || value >= 1e15) return plain(value);
  const digits = [...String(value)];
  const tail = [...mask].reverse().map((symbol) => (symbol === '0' ? (digits.pop() ?? '0') : symbol));
  return digits.join('') + tail.reverse().join('');
}

function moment(serial: number, from1904: boolean): string {
  // Days that count from 1900 include a 29 February which that year did not have.
  const isNoDay = from1904 ? serial < 0 : serial < 1 || Math.floor(serial) === 60;
  if (isNoDay || serial >= (from1904 ? 2_957_004 : 2_958_466)) return plain(serial);
  const start = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial < 60 ? 31 : 30);
  const elapsed = Math.round(serial * DAY_MS);
  const day = new Date(start + elapsed).toISOString().slice(0, 10);
  return elapsed % DAY_MS === 0 ? day : `${day} ${clock(elapsed % DAY_MS)}`;
}

function clock(milliseconds: number): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds % DAY_MS).toISOString().slice(13, milliseconds % 1000 === 0 ? 19 : 23);
}
