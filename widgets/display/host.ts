/** The notebook as the library's host: progress bars, live views, warnings and the interrupt. */
import { AsyncResource } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { display, interruptSignal, isLive, mimeBundle, updateDisplay } from '../../kernel/frontend.js';
import type { Host, LiveView, ProgressBar } from '../../src/support/host.js';
import { escapeXml } from '../../src/figures/svg/text.js';
import { plainBlock } from '../core/html.js';

/** Work that ends sooner than this shows nothing. */
const QUIET_MS = 400;
const BAR_MS = 150;
const VIEW_MS = 500;
/** Drawing may take at most one part in this many of the time. */
const DRAWING_SHARE = 10;

/** An output that appears with its first drawing, is drawn again at most every `interval` ms, and is left empty. */
function transientOutput(interval: number): LiveView {
  const id = randomUUID();
  let due = performance.now() + QUIET_MS;
  let shown = false;
  // Progress comes from the workers' listeners, which do not know where the work's output was directed.
  const show = AsyncResource.bind((value: unknown) => (shown ? updateDisplay(id, value) : display(value, { id })));
  return {
    update(value) {
      const start = performance.now();
      if (start < due || !isLive()) return;
      show(value());
      shown = true;
      due = start + Math.max(interval, DRAWING_SHARE * (performance.now() - start));
    },
    close() {
      if (shown) show(mimeBundle({ 'text/plain': '', 'text/html': '' }));
      due = Infinity;
    },
  };
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function progress(label: string): ProgressBar {
  const output = transientOutput(BAR_MS);
  const start = performance.now();
  const bar = (fraction: number): object => {
    const elapsed = (performance.now() - start) / 1000;
    const left = fraction > 0.02 && elapsed > 2 ? `, about ${duration(elapsed / fraction - elapsed)} left` : '';
    const status = `${Math.floor(100 * fraction)}%${left}`;
    const meter = `<progress value="${fraction}" style="width:240px;margin:0 10px;accent-color:#0072b2"></progress>`;
    return mimeBundle({
      'text/plain': `${label}: ${status}`,
      'text/html': plainBlock(escapeXml(label) + meter + status),
    });
  };
  return {
    update: (done, total) => output.update(() => bar(total > 0 ? Math.min(1, done / total) : 0)),
    close: output.close,
  };
}

export const notebookHost: Host = {
  signal: interruptSignal,
  progress,
  liveView: () => transientOutput(VIEW_MS),
  warn: (message) => console.warn(`Warning: ${message}`),
};
