/** What JupyterLab's page still holds after a hundred widgets were shown, drawn and closed. */
import { startJupyter } from '#test/helpers/browser.js';
import { SPIN_ORBIT_CELL } from '#test/widgets/blocks/cells.js';

const COUNT = 100;

const SETUP = `${SPIN_ORBIT_CELL}
import { MeshReFreq, plot, System } from 'downfold';
import { interact, SpectralExplorer, SpinTexture, type Widget } from 'downfold/widgets';
const weyl = System.fromKP('kx * sx + ky * sy + kz * sz').setSpinPairs([[0, 1]]);
const mesh = new MeshReFreq({ window: [-3, 3], nW: 101 });
let widget: Widget;`;

/** The code of each kind, and what is on the page once it is drawn. */
const KINDS = [
  ['interact({ a: { min: 0, max: 1 } }, ({ a }) => plot([0, 1], [0, a]))', '.scatterlayer .trace'],
  ['new BlockStructureEditor(sk)', '.df-heat'],
  ['new BasisRotation(sk)', '.df-gallery canvas'],
  [`new SpectralExplorer(sk, { mesh, path: [['G', [0, 0, 0]], ['X', [0.5, 0, 0]]], points: 60 })`, '.hm image'],
  ['new SpinTexture(weyl, { energy: 0.2, size: 1.6 })', '.gl-container canvas'],
];

function watchContexts() {
  const { getContext } = HTMLCanvasElement.prototype;
  window.contexts = [];
  HTMLCanvasElement.prototype.getContext = function (type, ...rest) {
    const context = getContext.call(this, type, ...rest);
    if (context && /webgl/.test(type)) window.contexts.push(new WeakRef(context));
    return context;
  };
}

const liveContexts = () =>
  new Set(window.contexts.map((gl) => gl.deref()).filter((gl) => gl?.isContextLost() === false)).size;

export default async function (bench) {
  const jupyter = await startJupyter();
  try {
    const notebook = await jupyter.open([SETUP, '']);
    const { page } = notebook;
    const devtools = await page.context().newCDPSession(page);
    await page.evaluate(watchContexts);
    await notebook.run(0);
    const cycle = async (count) => {
      for (let i = 0; i < count; i++) {
        const [code, drawn] = KINDS[i % KINDS.length];
        await notebook.run(1, `widget = ${code}`);
        await page.waitForFunction((drawn) => Boolean(document.querySelector(drawn)), drawn);
        await page.waitForFunction(() =>
          [...document.querySelectorAll('.df-plot')].every((plot) => plot.querySelector('.main-svg')),
        );
        // From outside the cells: JupyterLab keeps a toolbar for each change of the active cell.
        await page.evaluate(async () => {
          const { kernel } = window.jupyterapp.shell.currentWidget.sessionContext.session;
          await kernel.requestExecute({ code: 'widget.close()' }).done;
        });
      }
    };
    const held = async () => {
      const contexts = await page.evaluate(liveContexts);
      for (let i = 0; i < 3; i++) await devtools.send('HeapProfiler.collectGarbage');
      const { usedSize, backingStorageSize = 0 } = await devtools.send('Runtime.getHeapUsage');
      const { nodes, jsEventListeners } = await devtools.send('Memory.getDOMCounters');
      return { megabytes: (usedSize + backingStorageSize) / 1e6, nodes, listeners: jsEventListeners, contexts };
    };
    await cycle(2 * KINDS.length);
    const before = await held();
    await cycle(COUNT);
    const after = await held();
    const gain = (key) => after[key] - before[key];
    bench.report({
      job: `Growth of the page's heap over ${COUNT} widgets of five kinds, shown and closed`,
      value: gain('megabytes'),
      unit: 'MB',
      atMost: 10,
      note: `from ${before.megabytes.toFixed(0)} MB, after garbage collection; ${gain('nodes')} more nodes, ${gain('listeners')} more listeners, ${gain('contexts')} more WebGL contexts`,
    });
  } finally {
    await jupyter.stop();
  }
}
