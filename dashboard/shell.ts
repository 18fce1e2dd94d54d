import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { assetPath } from '../lake/assets.ts';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { isStale, type Recency, staleWords, throughWords } from '../lake/support/recency.ts';

export const INDEX = 'index';

export interface Page {
  /** The file's name, without `.html`. */
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly credit?: Dataset['credit'];
  readonly capturedAt?: Date;
  readonly recency?: Recency;
  /** Says which of the data is made up. */
  readonly synthetic?: string;
  /** Says which tables were too large to read whole. */
  readonly partial?: string;
  /** Each result as JSON text, and the script that draws them. Without these, the page says it has no data yet. */
  readonly content?: { readonly data: Readonly<Record<string, string>>; readonly script: string };
}

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20" aria-hidden="true">' +
  '<rect x="6" y="2" width="8" height="4" rx="2" fill="#e0a516"/><rect x="3.5" y="8" width="13" height="4" rx="2" fill="#98a4b3"/>' +
  '<rect x="1" y="14" width="18" height="4" rx="2" fill="#b5693a"/></svg>';

export function builtAsset(name: string): Promise<string> {
  return readFile(assetPath(name), 'utf8');
}

/** One self-contained HTML file. Its policy lets it run its own scripts and load nothing. */
export async function htmlOf(page: Page, datasets: readonly Dataset[]): Promise<Uint8Array> {
  const { content } = page;
  const [style, kit] = await Promise.all([builtAsset('dashboard.css'), content && builtAsset('dashboard.js')]);
  // HTML reads a carriage return as a line feed, which would change the hash.
  const scripts = content && kit ? [kit, inert(content.script).replace(/\r\n?/g, '\n')] : [];
  const policy = [
    "default-src 'none'",
    `script-src ${scripts.map(hashOf).join(' ') || "'none'"}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const head = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>${text(page.title)} · Lakesmith</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${style}</style>
</head>
<body>
<header class="bar"><span class="brand">${ICON}Lakesmith</span>${navigation(page, datasets)}</header>
<main>
${heading(page)}
${content ? '<div id="content"></div><noscript><p class="notice">This page needs JavaScript to draw.</p></noscript>' : noData(page)}
</main>
<footer>Written by Lakesmith on ${time(new Date())}. All dates and times are UTC.</footer>
`;
  const data = Object.entries(content?.data ?? {}).map(
    ([name, json]) =>
      `<script type="application/json" data-name="${text(name)}">${json.replaceAll('<', '\\u003c')}</script>\n`,
  );
  const parts = [head, ...data, ...scripts.map((script) => `<script>${script}</script>\n`), '</body>\n</html>\n'];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

function navigation(page: Page, datasets: readonly Dataset[]): string {
  const links = [{ name: INDEX, title: 'Pipeline' }, ...datasets].map(
    ({ name, title }) => `<a href="${name}.html"${name === page.name ? ' aria-current="page"' : ''}>${text(title)}</a>`,
  );
  return `<nav aria-label="Dashboards">${links.join('')}</nav>`;
}

function heading({ title, description, credit, capturedAt, recency, synthetic, partial }: Page): string {
  const isLink = credit && /^https?:\/\//i.test(credit.url);
  const facts = [
    credit && `Source: ${isLink ? `<a href="${text(credit.url)}">${text(credit.name)}</a>` : text(credit.name)}`,
    recency?.through && `Data through ${throughWords(recency.through)}`,
    capturedAt && `Data captured ${time(capturedAt)}`,
  ];
  return `<div class="heading">
<div><h1>${text(title)}</h1><p>${text(description)}</p></div>
<p class="facts">${facts.flatMap((fact) => (fact ? `<span>${fact}</span>` : [])).join(' ')}</p>
</div>
${recency && isStale(recency) ? `<p class="notice"><strong>Stale data.</strong> ${text(staleWords(recency))}</p>` : ''}
${synthetic ? `<p class="notice"><strong>Synthetic data.</strong> ${text(synthetic)}</p>` : ''}
${partial ? `<p class="notice"><strong>Not all of the data.</strong> ${text(partial)}</p>` : ''}`;
}

function noData({ name }: Page): string {
  return `<section class="panel blank"><h2>No data yet</h2>
<p>This page fills in after the first successful run. Start one with <code>lakesmith run ${name}</code>,
or see <a href="${INDEX}.html">how the pipeline is doing</a>.</p></section>`;
}

function time(instant: Date): string {
  const iso = instant.toISOString();
  return `<time datetime="${iso}">${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC</time>`;
}

function text(value: string): string {
  return value.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Keeps a string inside a script from ending its element. */
function inert(script: string): string {
  return script.replace(/<(?=\/script|!--)/gi, '\\x3c');
}

function hashOf(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
}
