/**
 * How state crosses between kernel and browser, and how a notebook stores it. JSON has no NaN, infinity or typed array,
 * so they travel as `{ $number: 'NaN' }` and `{ $array: 'Float64Array', bytes }`, with `bytes` in a binary buffer.
 */

/** The name and version under which JupyterLab knows Downfold's views. */
export const MODULE = { name: 'downfold', version: '1.0.0' } as const;

/** The version of stored widget state. Raise it, and migrate in the browser's `mount`, when a state changes shape. */
export const STATE_FORMAT = 1;

export const VIEW_MIME = 'application/vnd.jupyter.widget-view+json';
export const STATE_MIME = 'application/vnd.jupyter.widget-state+json';
export const PLOTLY_MIME = 'application/vnd.plotly.v1+json';
/** Marks a figure as Downfold's to draw, where another extension has claimed Plotly's type. */
export const FIGURE_MIME = 'application/vnd.downfold.figure+json';
/** Marks an output whose static form JupyterLab should show for as long as the widget has no kernel. */
export const FALLBACK_MIME = 'application/vnd.downfold.widget+json';

export type Json = Record<string, unknown>;
export type Path = (string | number)[];

/** Notebooks store long text as a list of lines. */
export const joined = (text: unknown): string => (Array.isArray(text) ? text.join('') : String(text ?? ''));

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };

const isRecord = (value: unknown): value is Json => typeof value === 'object' && value !== null;

function mapValues(record: Json, change: (value: unknown, key: string) => unknown): Json {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

function bytesOf(view: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(view)
    ? new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
    : new Uint8Array(view);
}

export function encode(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $number: String(value) };
  if (value === undefined) return null;
  if (['function', 'bigint', 'symbol'].includes(typeof value)) {
    throw new TypeError(`Widget state cannot hold a ${typeof value}`);
  }
  if (!isRecord(value)) return value;
  if (Array.isArray(value)) return value.map(encode);
  const type = Object.prototype.toString.call(value).slice(8, -1);
  if (ArrayBuffer.isView(value) && type in ARRAYS) return { $array: type, bytes: bytesOf(value).slice() };
  if (type !== 'Object') throw new TypeError(`Widget state cannot hold a ${type}`);
  const record = mapValues(Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)), encode);
  return '$number' in record || '$array' in record || '$record' in record ? { $record: record } : record;
}

export function decode(value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (Array.isArray(value)) return value.map(decode);
  if ('$number' in value) return Number(value.$number);
  if ('$record' in value) return mapValues(value.$record as Json, decode);
  if (!('$array' in value)) return mapValues(value, decode);
  if (!Object.hasOwn(ARRAYS, String(value.$array))) throw new TypeError(`Unknown array type ${String(value.$array)}`);
  // The copy is aligned, as a slice of a message need not be.
  return new ARRAYS[value.$array as keyof typeof ARRAYS](bytesOf(value.bytes as ArrayBufferView).slice().buffer);
}

export const encodeState = (state: object): Json => mapValues(state as Json, encode);
export const decodeState = (state: Json): Json => mapValues(state, decode);

/** Takes the binary parts out of encoded state, as the Jupyter widget protocol sends them. */
export function splitBuffers(whole: Json): { state: Json; paths: Path[]; buffers: Uint8Array[] } {
  const paths: Path[] = [];
  const buffers: Uint8Array[] = [];
  const visit = (value: unknown, path: Path): unknown => {
    if (!isRecord(value)) return value;
    if (Array.isArray(value)) return value.map((item, i) => (isRecord(item) ? visit(item, [...path, i]) : item));
    const kept = Object.entries(value).filter(([key, item]) => {
      if (!ArrayBuffer.isView(item)) return true;
      paths.push([...path, key]);
      buffers.push(bytesOf(item));
      return false;
    });
    return mapValues(Object.fromEntries(kept), (item, key) => visit(item, [...path, key]));
  };
  return { state: visit(whole, []) as Json, paths, buffers };
}

/** Puts the binary parts back, in place. */
export function joinBuffers(state: Json, paths: readonly Path[], buffers: readonly ArrayBufferView[]): Json {
  paths.forEach((path, index) => {
    let holder: unknown = state;
    for (const key of path.slice(0, -1)) {
      holder = isRecord(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
    }
    if (!isRecord(holder) || index >= buffers.length) throw new TypeError('A widget message has a misplaced buffer');
    Object.defineProperty(holder, path[path.length - 1], { value: buffers[index], enumerable: true, writable: true });
  });
  return state;
}

/** Whether two values of state are equal, element by element; NaN equals NaN. */
export function same(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (!isRecord(a) || !isRecord(b)) return false;
  if (Object.prototype.toString.call(a) !== Object.prototype.toString.call(b)) return false;
  if (Array.isArray(a) || ArrayBuffer.isView(a)) {
    const [left, right] = [a, b] as unknown as unknown[][];
    return left.length === right.length && left.every((item, i) => same(item, right[i]));
  }
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b && same(a[key], b[key]));
}
