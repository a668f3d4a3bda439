import { DIVERGING, type Layout, PALETTE, SEQUENTIAL, type Trace } from './core.js';

export const FONT = 'Helvetica, Arial, sans-serif';

export const DEFAULT_SIZE = { width: 720, height: 420 } as const;

export const INK: Record<'light' | 'dark', { text: string; grid: string; surface: string }> = {
  light: { text: '#222222', grid: '#dddddd', surface: '#ffffff' },
  dark: { text: '#e2e2e2', grid: '#444444', surface: '#212121' },
};

/** A copy of a trace whose line and fill, if they have the light theme's text colour, have this theme's. */
export function inTheme(trace: Trace, theme: 'light' | 'dark'): Trace {
  const line = trace.line as Layout | undefined;
  const color = INK[theme].text;
  return {
    // The template picks a scale by the signs of the values, but only for a trace that has none of its own.
    ...(trace.colorscale !== undefined && { autocolorscale: false }),
    ...trace,
    ...(line?.color === INK.light.text && { line: { ...line, color } }),
    ...(trace.fillcolor === INK.light.text && { fillcolor: color }),
  };
}

/** The Plotly template that every figure is drawn with: a framed plot with inward ticks, as journals print them. */
export function themeTemplate(theme: 'light' | 'dark'): Layout {
  const { text, grid, surface } = INK[theme];
  const clear = 'rgba(0,0,0,0)';
  const common = { showline: true, linecolor: text, gridcolor: grid, zeroline: false, exponentformat: 'power' };
  const axis = { ...common, mirror: 'ticks', ticks: 'inside', tickcolor: text, showgrid: false, automargin: true };
  const flat = { ...axis, ticklabelstandoff: 3, minorloglabels: 'complete', title: { standoff: 8 } };
  const deep = { ...common, showbackground: false, showspikes: false };
  const colorbar = { thickness: 12, outlinewidth: 0, exponentformat: 'power', title: { side: 'right' } };
  return {
    layout: {
      font: { family: FONT, size: 13, color: text },
      title: { font: { size: 15 }, x: 0.5, xref: 'paper' },
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      margin: { l: 64, r: 24, t: 44, b: 52 },
      colorway: PALETTE,
      colorscale: { sequential: SEQUENTIAL, sequentialminus: SEQUENTIAL, diverging: DIVERGING },
      coloraxis: { colorbar },
      xaxis: flat,
      yaxis: flat,
      scene: { xaxis: deep, yaxis: deep, zaxis: deep },
      legend: { tracegroupgap: 0 },
      hovermode: 'closest',
      hoverlabel: { bgcolor: surface, bordercolor: grid, font: { color: text, family: FONT }, align: 'left' },
      modebar: { bgcolor: clear, color: '#999999', activecolor: text },
    },
    data: {
      heatmap: [{ colorbar, autocolorscale: true }],
      contour: [{ colorbar, autocolorscale: true }],
      mesh3d: [{ colorbar }],
      surface: [{ colorbar }],
      scatter: [{ marker: { colorbar } }],
    },
  };
}
