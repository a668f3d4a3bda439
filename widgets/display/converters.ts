import { Conversion, summariseDftInput } from '../../src/converters/conversion.js';
import type { PloSite } from '../../src/converters/vasp/analysis.js';
import { groupSummary, matrixCells, PlovaspResult, siteMatrices, siteName } from '../../src/converters/vasp/report.js';
import type { Figure } from '../../src/figures/core.js';
import { svgPicture } from '../../src/figures/page.js';
import { plovaspDosFigure, plovaspLevelsFigure } from '../../src/figures/plovasp.js';
import { figureSvg } from '../../src/figures/svg/figure.js';
import { escapeXml } from '../../src/figures/svg/text.js';
import { htmlTable, plainBlock } from '../core/html.js';
import { showClass, tableBundle } from './show.js';

/** With more sites than this, their tables start folded. */
const OPEN_SITES = 2;

showClass<Conversion>(Conversion, ({ path, input }) =>
  tableBundle(summariseDftInput(input), {
    caption: path === undefined ? 'Converted in memory' : `Wrote ${path}`,
    rowHeads: true,
  }),
);

const picture = (figure: Figure, description: string): string =>
  `<div>${svgPicture(figureSvg(figure), description)}</div>`;

function siteHtml(site: PloSite, spinors: boolean, open: boolean): string {
  const tables = siteMatrices(site, spinors).map(({ title, matrix }) => {
    const rows = matrixCells(matrix).map((row, i) => [site.orbitals[i], ...row]);
    return htmlTable(rows, { caption: title, head: ['', ...site.orbitals] });
  });
  const title = escapeXml(`${siteName(site)}: ${site.occupation.toFixed(5)} electrons`);
  const row = `<div style="display:flex;flex-wrap:wrap;gap:0 24px;overflow-x:auto">${tables.join('')}</div>`;
  return `<details${open ? ' open' : ''}><summary>${title}</summary>${row}</details>`;
}

showClass<PlovaspResult>(PlovaspResult, (result) => {
  const groups = result.groups.flatMap((own, group) => [
    `<p><b>Group ${group + 1}:</b> ${escapeXml(groupSummary(own))}</p>`,
    ...own.sites.map((site) => siteHtml(site, result.ctrl.nonCollinear, own.sites.length <= OPEN_SITES)),
    picture(plovaspLevelsFigure(result, { group }), 'The occupation and level of each orbital'),
    own.dosEnergies ? picture(plovaspDosFigure(result, { group }), 'The density of states of each orbital') : '',
  ]);
  const written = result.files.length > 0 ? `<p>${escapeXml(`Wrote ${result.files.join(', ')}`)}</p>` : '';
  return { 'text/html': plainBlock(groups.join('') + written), 'text/plain': String(result) };
});
