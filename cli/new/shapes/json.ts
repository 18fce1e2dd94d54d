import { refusal } from '../../../lake/read/open/file.ts';
import { MAX_COLUMNS } from '../../../lake/read/open/limits.ts';
import { access } from '../text/code.ts';
import { OFFSET, ZONE } from '../text/hints.ts';
import { claim, singular, snakeCase } from '../text/names.ts';
import { type Around, around, leftOut, legendOf, madeAt, needed, roleOf } from './envelope.ts';
import { arrowHook, compile, generatorHook, type Walk } from './hook.ts';
import { isLarge, outlineOf } from './json-outline.ts';
import { type Spot, spotsIn } from './json-spots.ts';
import { isFlat, type Route, routeInto, routeTo, valueIn } from './json-walk.ts';
import { periodOf } from './periods.ts';
import {
  type Child,
  type Field,
  type Files,
  isAwkward,
  type Part,
  type Place,
  pathText,
  type Reading,
} from './reading.ts';
import { arraysPlace } from './rows.ts';
import { fieldsOf, type Nested, Survey, WRAPPER } from './survey.ts';

/** A value from outside the record, and the expression that a hook gets it by. */
type Inherited = readonly [field: Field, code: string];

export function jsonPlaces(part: Part): Place[] {
  const document = outlineOf(part);
  return spotsIn(document).flatMap((spot) => {
    const name = snakeCase(String(spot.path.findLast((step) => typeof step === 'string') ?? part.name));
    return spot.kind === 'rows' ? arraysPlace(part, name, document, spot) : placeAt(part, name, document, spot);
  });
}

function placeAt(part: Part, name: string, document: unknown, spot: Spot): Place {
  const route = routeTo(spot, part.code);
  const records = compile(generatorHook(route.walk));
  const envelope = spot.kind === 'lone' ? [] : around(document, spot.path);
  const isOwnFile = part.code === 'file';
  // The envelope is known only from the whole document, which a large file is not held as.
  const isStreamed = isFlat(spot) && isLarge(part.path);

  async function read(files: Files): Promise<Reading> {
    const survey = await surveyOf(files, records);
    const base = { name, files: files.all, capturedAt: isOwnFile ? madeAt(envelope) : undefined };
    const joined = isStreamed ? [] : needed(envelope, new Set(survey.keys.keys()));
    const reading = readingOf(base, files, survey, route, joined.map(fromEnvelope));
    const fields = reading.fields.map((field) => ({ ...legendOf(envelope, field), ...field }));
    const notes = leftOut(envelope, joined);
    const isPlain = isOwnFile && isFlat(spot) && !reading.hook.startsWith('*');
    if (!isPlain || fields.some(({ path }) => path.some(isAwkward))) return { ...reading, fields, notes };
    return { ...reading, fields, notes, hook: undefined, recordsAt: pathText(spot.path) || undefined };
  }
  return { kind: part.root.kind, peek: records, read };
}

function fromEnvelope({ path, name, value, isAbove }: Around): Inherited {
  const holder = snakeCase(String(path.at(-2) ?? ''));
  const label = !isAbove && /^(id|code|name)$/.test(name) && /^[a-z]/.test(holder) ? `${holder}_${name}` : name;
  const field = { path, label, isNumber: typeof value === 'number', ...roleOf(name) };
  return [field, `page${access(path.slice(0, 1))}${access(path.slice(1), true)}`];
}

export async function surveyOf(files: Files, records: Place['peek']): Promise<Survey> {
  const survey = new Survey();
  await files.each((file, path) => {
    for (const record of records(file)) survey.add(record);
    if (!survey.hasTooManyKeys) return;
    const cause = `has records with more than the limit of ${MAX_COLUMNS} different keys`;
    throw refusal({ path, name: file.name }, cause, 'Start from a sample with just the keys that you need');
  });
  return survey;
}

function readingOf(
  base: Pick<Reading, 'name' | 'files' | 'capturedAt'>,
  files: Files,
  survey: Survey,
  route: Route,
  inherited: readonly Inherited[],
): Reading & { hook: string } {
  const { fields: found, nested } = fieldsOf(survey, ({ kind }) => kind !== undefined);
  const taken = new Set([...survey.keys.keys()].flatMap((key) => [key, snakeCase(key)]));
  const added: Record<string, string> = {};
  const outer = inherited.map(([field, code]): Field => {
    const name = claim(taken.has(field.label) ? `parent_${field.label}` : field.label, taken);
    added[name] = code;
    return { ...field, path: [name], label: name, isInherited: true };
  });
  const own = found.map((field) => (field.path[0] === route.key ? { ...field, identifies: true } : field));
  let fields = [...outer, ...own.sort((a, b) => Number(!a.identifies) - Number(!b.identifies))];
  const walk = { ...route.walk, added: { ...added, ...route.walk.added } };
  let hook = route.expression && outer.length === 0 ? arrowHook(route.expression) : generatorHook(walk);

  const period = periodOf(own.flatMap(({ path }) => (path.length === 1 ? String(path[0]) : [])));
  if (period && nested.length === 0) {
    const [when, value] = [claim(period.name, taken), claim('value', taken)];
    const cell = `${walk.record}[column]`;
    const loops = [`for (const column of Object.keys(${walk.record}))`, `if (${period.pattern}.test(column))`];
    const unpivoted = { ...walk.added, [when]: 'column', [value]: cell };
    hook = generatorHook({ ...walk, blocks: [...walk.blocks, ...loops], added: unpivoted });
    fields = fields.filter(({ path }) => !period.pattern.test(String(path[0])));
    fields.push({ path: [when], label: when, identifies: true }, { path: [value], label: value });
  }
  const children = nested.map((inner) => childOf({ ...base, fields }, files, survey, walk, inner));
  return { ...base, fields, hook, children };
}

function childOf(parent: Reading, files: Files, parents: Survey, walk: Walk, nested: Nested): Child {
  const { kind, path, survey } = nested;
  return {
    isNeverEmpty: survey.seen.filled === parents.seen.records,
    async read(key, numbered): Promise<Reading> {
      const inner = kind === 'keyed' ? [...survey.keys.values()] : [survey.items ?? survey];
      const taken = new Set(inner.flatMap(({ keys }) => [...keys.keys()]));
      const added =
        kind === 'keyed' ? periodOf([...survey.keys.keys()])?.name : numbered && kind === 'list' && 'position';
      const route = routeInto(walk, nested, added ? claim(added, taken) : undefined);
      const zones = parent.fields.filter(({ label }) => OFFSET.test(snakeCase(label)) || ZONE.test(snakeCase(label)));
      const extra = kind === 'columns' ? zones.filter((zone) => !key.some(({ path }) => path === zone.path)) : [];
      const inherited = [...key, ...extra].map((field): Inherited => {
        const label = snakeCase(field.label);
        const isVague = /^(id|key)$/.test(label) || taken.has(label);
        const owner = /^[a-z]\w{0,19}$/.test(parent.name) && parent.name !== 'data' ? singular(parent.name) : 'parent';
        return [{ ...field, label: isVague ? `${owner}_${label}` : label }, valueIn(walk, field.path)];
      });
      const base = {
        name: snakeCase(path.filter((step, at) => at > 0 || path.length === 1 || !WRAPPER.test(`${step}`)).join(' ')),
        files: files.all,
        capturedAt: parent.capturedAt,
      };
      return readingOf(base, files, await surveyOf(files, compile(generatorHook(route.walk))), route, inherited);
    },
  };
}
