import { describe, expect, it } from 'vitest';
import { checked, fitted } from '../../infra/catalog/text.ts';
import { expressionOf } from '../../infra/schedule-expression.ts';

describe('a schedule', () => {
  it.each([
    'rate(1 hour)',
    'rate(90 minutes)',
    'cron(0/15 20-2 ? * MON-FRI *)',
    'cron(*/5,59 0,12 1-7 jan,7-9 ? 2030-2199)',
    'cron(0 6 L * ? *)',
    'cron(0 6 LW * ? *)',
    'cron(0 6 L-2 * ? *)',
    'cron(0 6 15W * ? *)',
    'cron(15 10 ? * 6L *)',
    'cron(15 10 ? * TUE#2 *)',
  ])('may be %s', (schedule) => expect(expressionOf('tides', schedule).expressionString).toBe(schedule));

  it.each([
    ['rate(1 week)', "It must be 'hourly'"],
    ['rate(0 hours)', "It must be 'hourly'"],
    ['cron(0 6 * * *)', 'six cron fields'],
    ['cron(0 6 * * MON *)', 'with ? as either'],
    ['cron(0 6 ? * ? *)', 'with ? as either'],
    ['cron(60 6 * * ? *)', 'Its minute is "60", and must be 0-59'],
    ['cron(0/0 6 * * ? *)', 'Its minute is "0/0"'],
    ['cron(0,,5 6 * * ? *)', 'Its minute is "0,,5"'],
    ['cron(0 24 * * ? *)', 'Its hour is "24", and must be 0-23'],
    ['cron(0 6- * * ? *)', 'Its hour is "6-"'],
    ['cron(0 6 0 * ? *)', 'Its day of the month is "0", and must be 1-31'],
    ['cron(0 6 32W * ? *)', 'Its day of the month is "32W"'],
    ['cron(0 6 1 13 ? *)', 'Its month is "13", and must be 1-12 or JAN-DEC'],
    ['cron(0 6 1 ? ? *)', 'Its month is "?"'],
    ['cron(0 6 ? * FUNDAY *)', 'Its day of the week is "FUNDAY", and must be 1-7 or SUN-SAT'],
    ['cron(0 6 ? * 0-4 *)', 'Its day of the week is "0-4"'],
    ['cron(0 6 ? * 3#6 *)', 'Its day of the week is "3#6"'],
    ['cron(0 6 ? * 3#1,6#3 *)', 'Its day of the week is "3#1,6#3"'],
    ['cron(0 6 * * ? 26)', 'Its year is "26", and must be 1970-2199'],
    [`cron(${'1,'.repeat(130)}1 6 * * ? *)`, 'at most 256 characters'],
  ])('may not be %s', (schedule, message) => expect(() => expressionOf('tides', schedule)).toThrow(message));
});

it.each([
  ['one\n  line\u0000 only\uD83C', 'one line only'],
  ['0123456789abcdef', '0123456789abcdef'],
  ['0123456789abcdefg', '0123456789abc...'],
  ['ééééééééé', 'éééééé...'],
  ['🌊🌊🌊🌊🌊', '🌊🌊🌊...'],
])('fits the description %j to 16 bytes', (text, expected) => expect(fitted(text, 16)).toBe(expected));

it('refuses a name or a query that is too long, since it cannot be cut', () => {
  expect(checked('tides', 5, 'Its name')).toBe('tides');
  expect(() => checked('tidés', 5, 'Its name')).toThrow('Its name is 6 bytes long, and AWS allows 5');
});
