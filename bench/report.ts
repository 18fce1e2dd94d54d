import type { Timed } from './measure.ts';

/** Prints a figure beside its limit. A miss fails the benchmark. */
export function report(what: string, value: number, limit: number, unit = '', detail = ''): void {
  const met = value <= limit;
  if (!met) process.exitCode = 1;
  const figure = `${Number(value.toPrecision(3))}${unit}`;
  console.log(
    `${met ? 'ok    ' : 'MISSED'}  ${what.padEnd(62)} ${figure.padStart(9)}  (at most ${limit}${unit})  ${detail}`,
  );
}

export function reportRatio(what: string, ours: Timed, theirs: Timed, limit: number): void {
  report(
    what,
    ours.seconds / theirs.seconds,
    limit,
    '×',
    `${ours.seconds.toFixed(2)} s / ${theirs.seconds.toFixed(2)} s`,
  );
}
