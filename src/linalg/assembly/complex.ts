/** A complex number is one v128: (re, im). */
export class C {
  @inline static of(re: f64, im: f64): v128 {
    return f64x2.replace_lane(f64x2.splat(re), 1, im);
  }
  @inline static re(z: v128): f64 {
    return f64x2.extract_lane(z, 0);
  }
  @inline static im(z: v128): f64 {
    return f64x2.extract_lane(z, 1);
  }
  @inline static conj(z: v128): v128 {
    return v128.xor(z, f64x2(0, -0.0));
  }
  @inline static timesI(z: v128): v128 {
    return v128.xor(v128.shuffle<f64>(z, z, 1, 0), f64x2(-0.0, 0));
  }
  @inline static scale(z: v128, x: f64): v128 {
    return f64x2.mul(z, f64x2.splat(x));
  }
  @inline static mul(a: v128, b: v128): v128 {
    return f64x2.add(C.scale(b, C.re(a)), C.scale(C.timesI(b), C.im(a)));
  }
  /** The number at an address, times b, given b and i·b. */
  @inline static mulAt(address: usize, b: v128, ib: v128): v128 {
    return f64x2.add(f64x2.mul(v128.load64_splat(address), b), f64x2.mul(v128.load64_splat(address, 8), ib));
  }
  @inline static abs2(z: v128): f64 {
    return C.re(z) * C.re(z) + C.im(z) * C.im(z);
  }
  @inline static abs1(z: v128): f64 {
    return abs(C.re(z)) + abs(C.im(z));
  }
  @inline static inverse(z: v128): v128 {
    const size = 1 / C.abs1(z);
    const unit = C.scale(z, size);
    return C.scale(C.conj(unit), size / C.abs2(unit));
  }
  /** The address of element (row, col) in a matrix with `stride` elements to a row. */
  @inline static at(base: usize, stride: i32, row: i32, col: i32): usize {
    return base + (usize(row * stride + col) << 4);
  }
}

/** y += factor·x */
export function axpy(count: i32, factor: v128, x: usize, y: usize): void {
  const turned = C.timesI(factor);
  for (const end = x + (usize(count) << 4); x < end; x += 16, y += 16) {
    v128.store(y, f64x2.add(v128.load(y), C.mulAt(x, factor, turned)));
  }
}

/** x *= factor */
export function scaleBy(count: i32, factor: v128, x: usize): void {
  const turned = C.timesI(factor);
  for (const end = x + (usize(count) << 4); x < end; x += 16) v128.store(x, C.mulAt(x, factor, turned));
}

/** Σ conj(x)·y */
export function dot(count: i32, x: usize, y: usize): v128 {
  let byRe = f64x2.splat(0);
  let byIm = byRe;
  for (const end = x + (usize(count) << 4); x < end; x += 16, y += 16) {
    const value = v128.load(y);
    byRe = f64x2.add(byRe, f64x2.mul(v128.load64_splat(x), value));
    byIm = f64x2.add(byIm, f64x2.mul(v128.load64_splat(x, 8), value));
  }
  return f64x2.sub(byRe, C.timesI(byIm));
}

/** (x, y) ← (c·x + s·y, c·y − conj(s)·x), on `count` elements that lie `step` bytes apart. */
export function rotate(count: i32, step: usize, c: f64, s: v128, x: usize, y: usize): void {
  const cos = f64x2.splat(c);
  const sTurned = C.timesI(s);
  const back = C.conj(s);
  const backTurned = C.timesI(back);
  for (; count > 0; count--, x += step, y += step) {
    const first = f64x2.add(f64x2.mul(cos, v128.load(x)), C.mulAt(y, s, sTurned));
    v128.store(y, f64x2.sub(f64x2.mul(cos, v128.load(y)), C.mulAt(x, back, backTurned)));
    v128.store(x, first);
  }
}

/**
 * Turns the vector x at `v` into the v of the reflection 1 − τ·v·v† that takes x to β·e_lead.
 * Stores β at `beta` and returns τ, which is 0 if x vanishes.
 */
export function reflector(count: i32, v: usize, lead: i32, beta: usize): f64 {
  const norm = sqrt(C.re(dot(count, v, v)));
  v128.store(beta, f64x2.splat(0));
  if (norm < 1e-120) return 0;
  const head = v128.load(C.at(v, 0, 0, lead));
  const size = sqrt(C.abs2(head));
  const shift = size > 1e-150 ? C.scale(head, norm / size) : C.of(norm, 0);
  v128.store(beta, f64x2.neg(shift));
  v128.store(C.at(v, 0, 0, lead), f64x2.add(head, shift));
  return 1 / (norm * (norm + size));
}

/** Divides `count` complex numbers by the power of two nearest their largest part, and returns that power. */
export function normalise(count: i32, x: usize): f64 {
  let most = f64x2.splat(0);
  for (let i = 0; i < count; i++) most = f64x2.max(most, f64x2.abs(v128.load(C.at(x, 0, 0, i))));
  const largest = max(C.re(most), C.im(most));
  if (!isFinite(largest)) return NaN;
  if (largest < f64.MIN_NORMAL_VALUE) return 1;
  const power = reinterpret<f64>(reinterpret<u64>(largest) & 0x7ff0000000000000);
  scaleBy(count, C.of(1 / power, 0), x);
  return power;
}
