/** Figures of PLOVasp's projectors. */
import type { PloSite } from '../converters/vasp/analysis.js';
import { PlovaspResult, siteName } from '../converters/vasp/report.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger, checkOptions, describe } from '../support/options.js';
import { axis, colour, curve, escapeLabel, type Figure, verticalGuide } from './core.js';
import { panels } from './panels.js';

const DASHES = ['solid', 'dash', 'dot', 'dashdot'] as const;

function groupOf(caller: string, result: PlovaspResult, options: { group?: number }): PlovaspResult['groups'][0] {
  if (!(result instanceof PlovaspResult))
    throw new ArgumentError(`${caller}: expected the result of plovasp, found ${describe(result)}`);
  checkOptions(caller, options, ['group']);
  return result.groups[checkInteger('group', options.group ?? 0, 0, result.groups.length - 1)];
}

const together = (figures: Figure[]): Figure => (figures.length === 1 ? figures[0] : panels(figures));

/** The DOS of each orbital, one panel per site. Spin down is drawn downwards. */
export function plovaspDosFigure(result: PlovaspResult, options: { group?: number } = {}): Figure {
  const { sites, dosEnergies } = groupOf('plovaspDosFigure', result, options);
  if (!dosEnergies) throw new ArgumentError('plovaspDosFigure: there is no DOS; set DOSMESH in the configuration');
  const names = [...new Set(sites.flatMap(({ orbitals }) => orbitals))];
  const figureOf = (site: PloSite): Figure => ({
    data: (site.dos ?? []).flatMap((perOrbital, spin) =>
      perOrbital.map((dos, i) => {
        const index = names.indexOf(site.orbitals[i]);
        // Degenerate orbitals lie on top of each other, and the dashes let each show.
        const style = { colour: colour(index), dash: DASHES[index % DASHES.length] };
        return spin
          ? curve(
              dosEnergies,
              dos.map((x) => -x),
              style,
            )
          : curve(dosEnergies, dos, { ...style, name: escapeLabel(site.orbitals[i]) });
      }),
    ),
    layout: {
      title: { text: escapeLabel(siteName(site)) },
      xaxis: axis('<i>E</i> − <i>E</i><sub>F</sub> (eV)'),
      yaxis: axis(`DOS${site.dos?.length === 1 && !result.ctrl.nonCollinear ? ' of both spins' : ''} (states/eV)`),
      shapes: [verticalGuide(0)],
      showlegend: true,
    },
  });
  return together(sites.map(figureOf));
}

/** The diagonal of the density matrix and of the local Hamiltonian, for every orbital of the group. */
export function plovaspLevelsFigure(result: PlovaspResult, options: { group?: number } = {}): Figure {
  const sites = groupOf('plovaspLevelsFigure', result, options).sites.filter(({ ion }) => ion !== undefined);
  const ticktext = sites.flatMap(({ species, ion = 0, orbitals }) =>
    orbitals.map((name) => escapeLabel(sites.length > 1 ? `${species ?? 'ion '}${ion + 1} ${name}` : name)),
  );
  const x = ticktext.map((_, i) => i);
  const figureOf = (key: 'densityMatrix' | 'localHamiltonian', label: string, least: number): Figure => {
    const values = sites[0][key].map((_, spin) => sites.flatMap((site) => site[key][spin].diag().map(({ re }) => re)));
    const [low, high] = [Math.min(0, ...values.flat()), Math.max(least, ...values.flat())];
    return {
      data: values.map((y, spin) =>
        curve(x, y, {
          mode: 'markers',
          colour: colour(spin),
          ...(values.length > 1 && { name: spin ? 'spin down' : 'spin up' }),
        }),
      ),
      layout: {
        xaxis: axis('Orbital', { tickvals: x, ticktext, range: [-0.5, x.length - 0.5] }),
        yaxis: axis(label, { range: [low - 0.06 * (high - low), high + 0.06 * (high - low)] }),
      },
    };
  };
  return panels([
    figureOf('densityMatrix', 'Occupation per spin-orbital', 1),
    figureOf('localHamiltonian', 'Level − <i>E</i><sub>F</sub> (eV)', 0.01),
  ]);
}
