import { HDFArchive } from '../../src/archive/archive.js';
import { escapeXml } from '../../src/figures/svg/text.js';
import { plainBlock } from '../core/html.js';
import { showClass } from './show.js';

const MOST_KEYS = 60;
const MOST_ENTRIES = 800;
const DEEPEST = 4;

interface Entry {
  name: string;
  summary: string;
  children: Entry[];
}

function summaryOf(archive: HDFArchive, key: string): string {
  const { type, shape, format } = archive.info(key);
  if (type === 'group') {
    const count = archive.keys(key).length;
    const isContainer = format === undefined || /^(Dict|List|Tuple|Python)/.test(format);
    return isContainer ? `${format ?? 'group'} of ${count}` : format;
  }
  if (type === 'other') return 'a type that Downfold does not read';
  if (shape.length > 0) return `${type} ${shape.join('×')}`;
  const value = archive.get<unknown>(key);
  const text = typeof value === 'object' || typeof value === 'string' ? JSON.stringify(value) : String(value);
  return `= ${text.length > 60 ? `${text.slice(0, 60)}…` : text}`;
}

/** The tree level by level, so that a huge archive still shows its top, and only its scalars are read. */
function treeOf(archive: HDFArchive): Entry[] {
  const root: Entry = { name: '', summary: '', children: [] };
  const queue = [{ entry: root, key: '', depth: 0 }];
  let count = 0;
  for (const { entry, key, depth } of queue) {
    if (count > MOST_ENTRIES) break;
    const names = archive.keys(key);
    for (const name of names.slice(0, MOST_KEYS)) {
      const path = key ? `${key}/${name}` : name;
      const child = { name, summary: summaryOf(archive, path), children: [] };
      entry.children.push(child);
      count++;
      if (depth + 1 < DEEPEST && / of \d+$/.test(child.summary))
        queue.push({ entry: child, key: path, depth: depth + 1 });
    }
    if (names.length > MOST_KEYS)
      entry.children.push({ name: '…', summary: `${names.length - MOST_KEYS} more`, children: [] });
  }
  return root.children;
}

function entryHtml({ name, summary, children }: Entry, open: boolean): string {
  const label = `${escapeXml(name)} <span style="opacity:0.6">${escapeXml(summary)}</span>`;
  if (children.length === 0) return `<div style="margin-left:1.1em">${label}</div>`;
  const inner = children.map((child) => entryHtml(child, false)).join('');
  return `<details${open ? ' open' : ''}><summary style="cursor:pointer">${label}</summary><div style="margin-left:1.2em">${inner}</div></details>`;
}

showClass(HDFArchive, (archive) => {
  if (archive.closed) return { 'text/plain': archive.toString() };
  const entries = treeOf(archive);
  const title = `HDFArchive ${archive.path} (mode '${archive.mode}')`;
  const lines = entries.flatMap(({ name, summary, children }) => [
    `  ${name}  ${summary}`,
    ...children.map((child) => `    ${child.name}  ${child.summary}`),
  ]);
  const tree = entries.map((entry) => entryHtml(entry, entries.length === 1)).join('');
  return {
    'text/plain': [title, ...lines].join('\n'),
    'text/html': plainBlock(
      `<b>${escapeXml(title)}</b><div style="font-family:monospace;line-height:1.5">${tree}</div>`,
    ),
  };
});
