/** A notebook's prose and code as HTML. Formulas become MathML, which needs neither fonts nor scripts. */
import katex from 'katex';
import { Marked, type TokenizerAndRendererExtension } from 'marked';
import { escapeXml } from '../../src/figures/svg/text.js';

const KEYWORDS =
  'as|async|await|break|case|catch|class|const|continue|do|else|export|extends|false|finally|for|from|function|if|' +
  'import|in|instanceof|interface|let|new|null|of|return|switch|this|throw|true|try|type|typeof|undefined|var|while';
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[^]*?\*\/)/.source,
    /(?<string>'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\.|[^`\\])*`)/.source,
    /(?<number>\b\d[\d_]*\.?\d*(?:e[+-]?\d+)?\b)/.source,
    `(?<keyword>(?<![.\\w])(?:${KEYWORDS})\\b)`,
    /[\w$]+|[^]/.source,
  ].join('|'),
  'g',
);

export function highlight(code: string): string {
  return Array.from(code.matchAll(TOKEN), ({ 0: text, groups = {} }) => {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    return kind ? `<span class="${kind}">${escapeXml(text)}</span>` : escapeXml(text);
  }).join('');
}

function formula(level: 'block' | 'inline', pattern: RegExp): TokenizerAndRendererExtension {
  return {
    name: `${level}Formula`,
    level,
    start: (source) => source.search(level === 'block' ? /\n\$\$/ : /\$/),
    tokenizer(source) {
      const match = pattern.exec(source);
      return match ? { type: `${level}Formula`, raw: match[0], display: match[1] === '$$', tex: match[2] } : undefined;
    },
    renderer: ({ tex, display }) =>
      katex.renderToString(String(tex), {
        displayMode: Boolean(display),
        output: 'mathml',
        throwOnError: false,
        strict: false,
      }),
  };
}

const INLINE_TAG = /^<\/?(?:sub|sup|i|b|em|strong|br|kbd|code|details|summary)\s*\/?>$/i;

const marked = new Marked({
  extensions: [
    formula('block', /^(\$\$)((?:\\[^]|[^$\\])+)\$\$[ \t]*(?:\n|$)/),
    formula('inline', /^(\$\$?)((?:\\[^]|[^$\\])+)\1/),
  ],
  // After <code> or <kbd>, marked would pass text on as HTML.
  walkTokens(token) {
    if (token.type === 'text') token.escaped = false;
  },
  renderer: {
    image: ({ href, text }) => `<img src="${escapeXml(href)}" alt="${escapeXml(text)}">`,
    // Prose runs no script in Jupyter, and so none here.
    html: ({ text }) => (INLINE_TAG.test(text.trim()) ? text : escapeXml(text)),
    link({ href, tokens }) {
      return /^(?:https?:|mailto:|[^:&]*$)/i.test(href) ? false : this.parser.parseInline(tokens);
    },
    code: ({ text, lang }) =>
      `<pre class="code">${/^(ts|js|typescript|javascript)\b/.test(lang ?? '') ? highlight(text) : escapeXml(text)}</pre>`,
  },
});

export function markdownHtml(source: string): string {
  return marked.parse(source, { async: false });
}
