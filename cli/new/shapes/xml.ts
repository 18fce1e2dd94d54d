import sax from 'sax';
import { headOf } from '../../../lake/read/open/file.ts';
import { quoted } from '../text/code.ts';
import { claim, singular, snakeCase } from '../text/names.ts';
import { roleOf } from './envelope.ts';
import { arrowHook, compile } from './hook.ts';
import { surveyOf } from './json.ts';
import {
  type Child,
  type Field,
  type Files,
  isRecord,
  isScalar,
  type Part,
  type Place,
  type Reading,
} from './reading.ts';
import { fieldsOf } from './survey.ts';

const HEAD_BYTES = 2 ** 23;

/** The elements at one path of a document. */
interface Element {
  readonly path: readonly string[];
  readonly children: Map<string, Element>;
  /** Whether any parent has two of them. */
  repeats: boolean;
  hasAttributes: boolean;
}

export function xmlPlaces(part: Part): Place[] {
  const [root] = outlineOf(part.path).children.values();
  if (!root) return [];
  const lists = listsIn(root);
  return (lists.length > 0 ? lists : [loneIn(root)]).map((element) => ({
    kind: part.root.kind,
    peek: compile(hookOf(part, element)),
    read: (files) => readingOf(part, files, element),
  }));
}

function outlineOf(path: string): Element {
  const elementAt = (at: string[]): Element => ({
    path: at,
    children: new Map(),
    repeats: false,
    hasAttributes: false,
  });
  const document = elementAt([]);
  const open = [{ element: document, seen: new Set<string>() }];
  const parser = sax.parser(true);
  // The reader refuses what is wrong with the file, and says what.
  parser.onerror = () => parser.resume();
  parser.onopentag = ({ name: qualified, attributes }) => {
    const name = qualified.replace(/.*:/, '');
    const { element: parent, seen } = open.at(-1) ?? { element: document, seen: new Set() };
    const element = parent.children.get(name) ?? elementAt([...parent.path.slice(-64), name]);
    element.repeats ||= seen.has(name);
    element.hasAttributes ||= Object.keys(attributes).some((attribute) => !attribute.startsWith('xmlns'));
    parent.children.set(name, element);
    seen.add(name);
    open.push({ element, seen: new Set() });
  };
  parser.onclosetag = () => open.pop();
  parser.write(headOf(path, HEAD_BYTES).toString());
  return document;
}

/** The outermost elements below this one that repeat, and hold more than a text. */
function listsIn({ children }: Element): Element[] {
  return [...children.values()].flatMap((child) => {
    if (/^(link|header)$/i.test(child.path.at(-1) ?? '') || child.path.length > 32) return [];
    return child.repeats && (child.hasAttributes || child.children.size > 0) ? child : listsIn(child);
  });
}

/** Where nothing repeats, the record is what the wrappers wrap. */
function loneIn(element: Element): Element {
  const [only, other] = element.children.values();
  return only && !other && (only.children.size > 0 || only.hasAttributes || only.repeats) ? loneIn(only) : element;
}

function hookOf({ code }: Part, { path }: Element): string {
  return arrowHook(`${code}.xml(${path.map(quoted).join(', ')})`);
}

async function readingOf(part: Part, files: Files, element: Element, inherited?: readonly Field[]): Promise<Reading> {
  const hook = hookOf(part, element);
  const outer = new Map<string, Field>();
  const survey = await surveyOf(files, function* (file) {
    for (const record of compile(hook)(file)) {
      if (!isRecord(record)) continue;
      const { _parent, ...own } = record;
      if (!inherited) for (const field of ancestorsValues(record._parent, ['_parent'])) outer.set(field.label, field);
      yield own;
    }
  });
  const lists = listsIn(element).map((list) => ({ list, steps: list.path.slice(element.path.length) }));
  const isInList = ({ path }: Field): boolean => lists.some(({ steps }) => steps.every((step, n) => step === path[n]));
  // An element that only wraps a list, and is sometimes empty, would be a column of its own.
  const wraps = ({ path }: Field): boolean => lists.some(({ steps }) => path.every((step, n) => step === steps[n]));
  const own = fieldsOf(survey, () => false).fields.filter((field) => !isInList(field) && !wraps(field));
  const name = snakeCase(element.path.at(-1) ?? '');
  const taken = new Set(own.map(({ label }) => snakeCase(label)));
  const around = (inherited ?? [...outer.values()]).map((field): Field => {
    const label = snakeCase(field.label);
    return { ...field, label: claim(taken.has(label) ? `parent_${label}` : label, taken), isInherited: true };
  });

  const children = lists.map(({ list, steps }): Child => {
    const up = steps.map(() => '_parent');
    const held = steps.reduce((inner, step) => inner?.keys.get(step), survey as typeof survey | undefined);
    const inherit = (field: Field): Field => ({
      ...field,
      path: [...up, ...field.path],
      label: /^(id|key|name)$/i.test(field.label) ? `${singular(name)}_${field.label}` : field.label,
    });
    return {
      isNeverEmpty: held?.seen.all === survey.seen.records,
      read: (key) => readingOf(part, files, list, key.map(inherit)),
    };
  });
  return { name, files: files.all, hook, fields: [...around, ...own], children };
}

/** The values of the elements around a record that say what it is about. */
function ancestorsValues(parent: unknown, path: readonly string[]): Field[] {
  if (!isRecord(parent)) return [];
  const own = Object.entries(parent).flatMap(([label, value]) => {
    const role = isScalar(value) && !label.includes('.') && roleOf(snakeCase(label));
    return role ? { path: [...path, label], label, ...role } : [];
  });
  return [...ancestorsValues(parent._parent, [...path, '_parent']), ...own];
}
