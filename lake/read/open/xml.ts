import sax from 'sax';
import { type InputError, messageOf } from '../../support/errors.ts';
import { count } from '../../support/words.ts';
import { chunksOf, cutOff, type RawFile, refusal } from './file.ts';
import { MAX_NESTING, MAX_RECORD_BYTES, MAX_WHOLE_VALUES, mebibytes } from './limits.ts';
import { Element, localName, type XmlObject } from './xml-element.ts';

/** An XML file, and the encoding that its bytes are in. */
export interface XmlFile extends RawFile {
  readonly encoding?: string;
}

/** The elements that are wanted, by how their paths end. `*` is any name, and `''` stands before the root. */
export type XmlPath = readonly string[];

/** A document without the wanted elements. */
export interface Outline {
  readonly document: XmlObject;
  /** The elements around the wanted ones, by their place in the document. */
  readonly parents: ReadonlyMap<number, XmlObject>;
  /** Whether anything but the last name was found, as in a list that happens to be empty. */
  readonly hasPlace: boolean;
}

interface Visitor {
  open(name: string, attributes: Record<string, string>): void;
  text(text: string): void;
  close(): void;
}

// An attribute may hold a whole geometry, and sax allows it only 64 KiB.
Object.assign(sax, { MAX_BUFFER_LENGTH: MAX_RECORD_BYTES });

const CHECK = 'Check that it is a file of this dataset';

/** Reads all but the wanted elements. It goes first, because a parent's values may come after its children. */
export function outlineOf(file: XmlFile, wanted: XmlPath = []): Outline {
  const root = new Element('', {}, -1);
  const open = [root];
  const parents = new Map<number, XmlObject>();
  const hold = counter(file);
  let [place, skipped, hasPlace] = [0, 0, false];
  const parts = parse(file, {
    open(name, attributes) {
      if (skipped > 0 || isAt(wanted, open, name)) {
        if (skipped++ > 0) return;
        for (const element of open) element.isParent = true;
        hasPlace = true;
        return;
      }
      hasPlace ||= isAt(wanted.slice(0, -1), open, name);
      hold(attributes);
      open.push(new Element(name, attributes, place++));
    },
    text: (text) => skipped > 0 || open.at(-1)?.addText(text),
    close() {
      if (skipped > 0) skipped--;
      else {
        const element = open.pop() as Element;
        const value = element.finish();
        if (element.isParent) parents.set(element.place, value as XmlObject);
        open.at(-1)?.add(element.name, value);
      }
    },
  });
  for (const _ of parts);
  const document = root.finishAsObject();
  const isEmpty = place === 1 && Object.values(document).every((value) => typeof value !== 'string' || value === '');
  return { document, parents, hasPlace: hasPlace || isEmpty };
}

/** The wanted elements, one at a time. One that is inside another stays its child. */
export function* elementsOf(file: XmlFile, wanted: XmlPath, { parents }: Outline): Generator<XmlObject> {
  const around: { name: string; parent?: XmlObject }[] = [{ name: '' }];
  const open: Element[] = [];
  const done: XmlObject[] = [];
  let hold = counter(file);
  let place = 0;
  const parts = parse(file, {
    open(name, attributes) {
      if (open.length > 0 || isAt(wanted, around, name)) {
        hold(attributes);
        open.push(new Element(name, attributes, -1));
        return;
      }
      const own = parents.get(place++);
      around.push({ name, parent: own && { ...own, _parent: around.at(-1)?.parent } });
    },
    text: (text) => open.at(-1)?.addText(text),
    close() {
      const element = open.pop();
      if (!element) around.pop();
      else if (open.length > 0) open.at(-1)?.add(element.name, element.finish());
      else {
        done.push(Object.assign(element.finishAsObject(), { _parent: around.at(-1)?.parent }));
        hold = counter(file);
      }
    },
  });
  for (const _ of parts) yield* done.splice(0);
}

function isAt(wanted: XmlPath, around: readonly { name: string }[], name: string): boolean {
  const matches = (step: string, index: number): boolean => {
    const actual = index === wanted.length - 1 ? name : around[around.length - wanted.length + 1 + index]?.name;
    return actual !== undefined && (step === actual || (step === '*' && actual !== '') || step === localName(actual));
  };
  return wanted.length > 0 && wanted.every(matches);
}

function counter(file: RawFile): (attributes: object) => void {
  let values = 0;
  return (attributes) => {
    values += 4 + Object.keys(attributes).length;
    if (values <= MAX_WHOLE_VALUES) return;
    const cause = `has more than the limit of ${count(MAX_WHOLE_VALUES)} values to hold at once`;
    throw refusal(file, cause, "Read its records one at a time, with file.xml('name')");
  };
}

/** Pauses after each piece of the file. sax opens nothing that a document names, and knows only XML's five entities. */
function* parse(file: XmlFile, visitor: Visitor): Generator<void> {
  const parser = sax.parser(true, { strictEntities: true } as sax.SAXOptions);
  const past = (limit: string): InputError => refusal(file, `${limit}, at line ${parser.line + 1}`, CHECK);
  const tooLarge = (): InputError => past(`has a value larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}`);
  let [depth, lastTag, isEnding] = [0, 0, false];
  parser.onopentag = ({ name, attributes }) => {
    if (++depth > MAX_NESTING) throw past(`nests deeper than the limit of ${MAX_NESTING} levels`);
    lastTag = parser.position;
    visitor.open(name, attributes as Record<string, string>);
  };
  parser.onclosetag = () => {
    depth--;
    visitor.close();
  };
  parser.ontext = parser.oncdata = (text) => depth > 0 && visitor.text(text);
  parser.ondoctype = (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    throw refusal(file, 'declares entities of its own, which are never expanded', 'Export it without a DOCTYPE');
  };
  parser.onerror = (error) => {
    if (isEnding) throw cutOff(file, 'in the middle of the XML');
    if (messageOf(error).startsWith('Max buffer')) throw tooLarge();
    const cause = `is not valid XML, at line ${parser.line + 1} (${messageOf(error).split(/[:\n]/)[0]})`;
    throw refusal(file, cause, 'Correct it there, or download it again');
  };
  for (const text of textOf(file)) {
    parser.write(text);
    if (parser.position - lastTag > MAX_RECORD_BYTES) throw tooLarge();
    yield;
  }
  isEnding = true;
  parser.close();
}

export function* textOf({ encoding = 'utf-8', ...file }: XmlFile): Generator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for (const chunk of chunksOf(file.path, 2 ** 16)) {
    let text: string;
    try {
      decoder ??= new TextDecoder(encoding, { fatal: true });
      text = decoder.decode(chunk, { stream: true });
    } catch {
      throw refusal(file, `cannot be read in its encoding, ${encoding}`, 'Save it as UTF-8');
    }
    yield text;
  }
}
