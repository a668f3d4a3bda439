import type { Layout } from '../core.js';
import { extent, list, numbers } from './spec.js';

export interface Tick {
  /** In the axis's linear units. */
  at: number;
  label: string;
}

/** A round number, with a power of ten if the axis's numbers, of about `size`, are very small or large. */
export function tickLabel(at: number, size: number): string {
  const [mantissa, exponent] = at.toExponential().split('e');
  const plain = at === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(at) : `${mantissa}×10<sup>${Number(exponent)}</sup>`).replaceAll('-', '−');
}

/** About `count` round values from `low` to `high`. */
export function roundTicks(low: number, high: number, count: number): Tick[] {
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = ([1, 2, 5].find((factor) => factor * power >= 0.8 * rough) ?? 10) * power;
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(50, Math.floor(high / step + 1e-9) - first + 1);
  const size = Math.max(Math.abs(low), Math.abs(high));
  return Array.from({ length: length > 0 ? length : 0 }, (_, i) => {
    const at = Number(((first + i) * step).toPrecision(13));
    return { at, label: tickLabel(at, size) };
  });
}

/** One axis: from data values to linear units (the logarithm, or a category's index), and on to pixels. */
export class Axis {
  range: [number, number] = [0, 1];
  pixels: [number, number] = [0, 1];
  private readonly categories = new Map<string, number>();
  private data: [number, number] = [Infinity, -Infinity];
  private padded = false;

  constructor(readonly spec: Layout) {}

  linear(value: unknown): number {
    if (typeof value === 'string' || (this.spec.type === 'category' && typeof value === 'number')) {
      if (!this.categories.has(String(value))) this.categories.set(String(value), this.categories.size);
      return this.categories.get(String(value)) ?? NaN;
    }
    if (typeof value !== 'number') return NaN;
    return this.spec.type === 'log' ? Math.log10(value) : value;
  }

  /** Widens the automatic range to hold these linear values. */
  include(values: Iterable<number>, padded: boolean): void {
    this.data = extent([...this.data, ...extent(values)]);
    this.padded ||= padded;
  }

  /** Fixes the range, once all data are included. */
  settle(): void {
    let [low, high] = this.data[0] <= this.data[1] ? this.data : [0, 1];
    const toZero = this.spec.rangemode === 'tozero' && this.spec.type !== 'log';
    if (toZero) [low, high] = [Math.min(0, low), Math.max(0, high)];
    const pad = low === high ? Math.max(1, 1e-3 * Math.abs(low)) : this.padded ? 0.05 * (high - low) : 0;
    const automatic = [toZero && low === 0 ? 0 : low - pad, high + pad];
    if (this.spec.autorange === 'reversed') automatic.reverse();
    const given = numbers(this.spec.range);
    this.range = automatic.map((end, i) => (Number.isFinite(given[i]) ? given[i] : end)) as [number, number];
  }

  pixel(linear: number): number {
    const { range, pixels } = this;
    return pixels[0] + ((linear - range[0]) / (range[1] - range[0])) * (pixels[1] - pixels[0]);
  }

  /** Pixels per linear unit. */
  get scale(): number {
    return Math.abs(this.pixel(1) - this.pixel(0));
  }

  /** Brings the scale down to `scale`, by shortening the axis or by widening its range, as its `constrain` says. */
  shrinkTo(scale: number): void {
    const stretch = ([a, b]: [number, number], factor: number): [number, number] => [
      (a + b + factor * (a - b)) / 2,
      (a + b + factor * (b - a)) / 2,
    ];
    if (this.spec.constrain === 'domain') this.pixels = stretch(this.pixels, scale / this.scale);
    else this.range = stretch(this.range, this.scale / scale);
  }

  ticks(count: number): Tick[] {
    const [low, high] = extent(this.range);
    const slack = 1e-6 * (high - low);
    return this.candidates(low, high, count).filter(({ at }) => at >= low - slack && at <= high + slack);
  }

  private candidates(low: number, high: number, count: number): Tick[] {
    const texts = list(this.spec.ticktext);
    if (this.spec.tickvals) {
      return list(this.spec.tickvals).map((value, i) => ({ at: this.linear(value), label: String(texts[i] ?? value) }));
    }
    if (this.categories.size > 0) return [...this.categories].map(([label, at]) => ({ at, label }));
    if (this.spec.type !== 'log') return roundTicks(low, high, count);
    if (high - low < 2) {
      return roundTicks(10 ** low, 10 ** high, count).map(({ at, label }) => ({ at: Math.log10(at), label }));
    }
    return roundTicks(low, high, Math.min(count, high - low))
      .filter(({ at }) => Number.isInteger(at))
      .map(({ at, label }) => ({ at, label: `10<sup>${label}</sup>` }));
  }
}
