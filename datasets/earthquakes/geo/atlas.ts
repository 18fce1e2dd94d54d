import type { Countries } from './countries.ts';
import type { Places } from './places.ts';

export const ATLAS_FILE = 'earthquakes-atlas.bin';

/** Everything the geocoder knows. The build works it out, so that a cold start only reads one file. */
export interface Atlas extends Countries, Places {
  /** Borders and places name a country by its position here. */
  readonly countries: readonly { readonly code: string; readonly name: string }[];
}

const ARRAY_TYPES = { Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };

interface Header {
  readonly countries: Atlas['countries'];
  readonly arrays: readonly { name: string; type: keyof typeof ARRAY_TYPES; length: number }[];
}

/** A line of JSON, then each typed array's own bytes, aligned so that they can be used where they lie. */
export function packAtlas({ countries, ...rest }: Atlas): Buffer {
  const entries = Object.entries(rest);
  const arrays = entries.map(([name, array]) => ({ name, type: array.constructor.name, length: array.length }));
  const parts = [
    Buffer.from(`${JSON.stringify({ countries, arrays })}\n`),
    ...entries.map(([, array]) => Buffer.from(array.buffer, array.byteOffset, array.byteLength)),
  ];
  return Buffer.concat(parts.map((part) => Buffer.concat([part], aligned(part.length))));
}

export function unpackAtlas(file: Buffer): Atlas {
  const headerEnd = file.indexOf('\n') + 1;
  const { countries, arrays }: Header = JSON.parse(file.toString('utf8', 0, headerEnd));
  let offset = file.byteOffset + aligned(headerEnd);
  const entries = arrays.map(({ name, type, length }) => {
    const array = new ARRAY_TYPES[type](file.buffer as ArrayBuffer, offset, length);
    offset += aligned(array.byteLength);
    return [name, array];
  });
  return { countries, ...Object.fromEntries(entries) };
}

function aligned(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}
