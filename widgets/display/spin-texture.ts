import { contoursFigure } from '../../src/figures/spin-texture/contours.js';
import { fermiSurfaceFigure } from '../../src/figures/spin-texture/surface.js';
import type { EnergyContours } from '../../src/systems/geometry/contours.js';
import type { FermiSurface } from '../../src/systems/geometry/surface.js';
import { figureBundle, showKind } from './show.js';

showKind<EnergyContours>('energyContours', (result) => figureBundle(contoursFigure(result)));
showKind<FermiSurface>('fermiSurface', (result) => figureBundle(fermiSurfaceFigure(result)));
