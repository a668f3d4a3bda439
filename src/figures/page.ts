/** The pieces of a self-contained HTML page that draws figures. */
import { readFile } from 'node:fs/promises';
import { type Figure, plainFigure } from './core.js';
import { escapeXml } from './svg/text.js';

/** JSON that a page can read, and that cannot end its script element. */
export function jsonScript(value: unknown, id?: string): string {
  return `<script type="application/json"${id ? ` id="${id}"` : ''}>${JSON.stringify(value).replaceAll('<', '\\u003c')}</script>`;
}

/** A picture that can run no script. */
export function svgPicture(svg: string, alt: string): string {
  return `<img alt="${escapeXml(alt)}" style="max-width:100%" src="data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}">`;
}

/** A place that the page's script draws the figure in. Until it does, `still` shows. */
export function figureElement(figure: Figure, still: string): string {
  return `<div data-df-figure>${jsonScript(plainFigure(figure))}${still}</div>`;
}

async function inlineScript(file: string): Promise<string> {
  const code = await readFile(new URL(`../../${file}`, import.meta.url), 'utf8');
  return `<script>${code.replace(/<(\/script|!--)/gi, '\\x3C$1')}</script>`;
}

/** The page may use only what it holds. */
const POLICY =
  "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'";

/** A whole page. `body` and `css` are markup; Plotly and the views are put in only if the body has a place for them. */
export async function standalonePage(title: string, body: string, css: string): Promise<string> {
  const files = /<div data-df-(figure|widget)/.test(body) ? ['labextension/static/plotly.js', 'browser/page.js'] : [];
  return [
    '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    `<link rel="icon" href="data:,">\n<title>${escapeXml(title)}</title>`,
    `<style>:root { color-scheme: light dark; }\n${css}</style>\n</head>\n<body>`,
    body,
    ...(await Promise.all(files.map(inlineScript))),
    '</body>\n</html>\n',
  ].join('\n');
}
