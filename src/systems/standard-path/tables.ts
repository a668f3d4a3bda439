/**
 * The points and paths of Setyawan and Curtarolo, Comput. Mater. Sci. 49, 299 (2010), in the reciprocal basis of their
 * standard primitive cells. The paper has no layers; those have the names and points that ASE gives them.
 */
import { dot3, type Mat3, type Vec3, vecMat3 } from '../../linalg/real3.js';

// prettier-ignore
export type Bravais =
  | 'CUB' | 'FCC' | 'BCC' | 'TET' | 'BCT' | 'ORC' | 'ORCF' | 'ORCI' | 'ORCC' | 'HEX' | 'RHL' | 'MCL' | 'MCLC' | 'TRI'
  | 'SQR' | 'RECT' | 'CRECT' | 'HEX2D' | 'OBL' | 'LINE';

/** The conventional cell. */
export interface Shape {
  a: number;
  b: number;
  c: number;
  /** Between b and c. */
  cosAlpha: number;
  /** Between a and b. */
  cosGamma: number;
  /** The scalar products of the primitive reciprocal vectors, up to a factor. */
  reciprocal: Mat3;
}

interface Table {
  /** What follows the lattice's name in that of the variant. */
  variant?: string;
  /** A bar is a jump. */
  path: string;
  /** All but Γ. */
  points: Record<string, Vec3>;
}

/** Two variants meet where their criterion is this near to zero. */
export const TIE = 1e-7;

const h = 1 / 2;

// prettier-ignore
function bodyCentredTetragonal({ a, c }: Shape): Table {
  const shared: Table['points'] = { N: [0, h, 0], P: [1 / 4, 1 / 4, 1 / 4], X: [0, 0, h] };
  if (c / a < 1 - TIE) {
    const eta = (1 + (c / a) ** 2) / 4;
    return { variant: '1', path: 'Γ X M Γ Z P N Z1 M | X P', points: {
      ...shared, M: [-h, h, h], Z: [eta, eta, -eta], Z1: [-eta, 1 - eta, eta],
    } };
  }
  const [eta, zeta] = [(1 + (a / c) ** 2) / 4, (a / c) ** 2 / 2];
  return { variant: '2', path: 'Γ X Y Σ Γ Z Σ1 N P Y1 Z | X P', points: {
    ...shared, Σ: [-eta, eta, eta], Σ1: [eta, 1 - eta, -eta], Y: [-zeta, zeta, h], Y1: [h, h, -zeta], Z: [h, h, -h],
  } };
}

// prettier-ignore
function faceCentredOrthorhombic({ a, b, c }: Shape): Table {
  const shared: Table['points'] = { L: [h, h, h], Y: [h, 0, h], Z: [h, h, 0] };
  const quarter = (p: number, q: number, r: number): number => (1 + (p / q) ** 2 - (p / r) ** 2) / 4;
  const zeta = quarter(a, b, c);
  const excess = (a / b) ** 2 + (a / c) ** 2 - 1;
  if (excess > TIE) {
    const [phi, delta] = [quarter(c, b, a), quarter(b, a, c)];
    return { variant: '2', path: 'Γ Y C D X Γ Z D1 H C | C1 Z | X H1 | H Y | L Γ', points: {
      ...shared, C: [h, h - zeta, 1 - zeta], C1: [h, h + zeta, zeta], D: [h - delta, h, 1 - delta],
      D1: [h + delta, h, delta], H: [1 - phi, h - phi, h], H1: [phi, h + phi, h], X: [0, h, h],
    } };
  }
  const eta = h + excess / 4;
  const points: Table['points'] = {
    ...shared, A: [h, h + zeta, zeta], A1: [h, h - zeta, 1 - zeta], T: [1, h, h], X: [0, eta, eta], X1: [1, 1 - eta, 1 - eta],
  };
  return excess < -TIE
    ? { variant: '1', path: 'Γ Y T Z Γ X A1 Y | T X1 | X A Z | L Γ', points }
    : { variant: '3', path: 'Γ Y T Z Γ X A1 Y | X A Z | L Γ', points };
}

// prettier-ignore
function bodyCentredOrthorhombic({ a, b, c }: Shape): Table {
  const [p, q] = [(a / c) ** 2 / 4, (b / c) ** 2 / 4];
  const [zeta, eta, delta, mu] = [1 / 4 + p, 1 / 4 + q, q - p, p + q];
  return { path: 'Γ X L T W R X1 Z Γ Y S W | L1 Y | Y1 Z', points: {
    L: [-mu, mu, h - delta], L1: [mu, -mu, h + delta], L2: [h - delta, h + delta, -mu], R: [0, h, 0], S: [h, 0, 0],
    T: [0, 0, h], W: [1 / 4, 1 / 4, 1 / 4], X: [-zeta, zeta, zeta], X1: [zeta, 1 - zeta, -zeta], Y: [eta, -eta, eta],
    Y1: [1 - eta, eta, -eta], Z: [h, h, -h],
  } };
}

// prettier-ignore
function baseCentredOrthorhombic({ a, b }: Shape): Table {
  const zeta = (1 + (a / b) ** 2) / 4;
  return { path: 'Γ X S R A Z Γ Y X1 A1 T Y | Z T', points: {
    A: [zeta, zeta, h], A1: [-zeta, 1 - zeta, h], R: [0, h, h], S: [0, h, 0], T: [-h, h, h], X: [zeta, zeta, 0],
    X1: [-zeta, 1 - zeta, 0], Y: [-h, h, 0], Z: [0, 0, h],
  } };
}

// prettier-ignore
function rhombohedral({ cosAlpha: cos }: Shape): Table {
  const acute = cos > -TIE;
  const eta = acute ? (1 + 4 * cos) / (2 + 4 * cos) : (1 + cos) / (2 - 2 * cos);
  const nu = 3 / 4 - eta / 2;
  if (acute) {
    return { variant: '1', path: 'Γ L B1 | B Z Γ X | Q F P1 Z | L P', points: {
      B: [eta, h, 1 - eta], B1: [h, 1 - eta, eta - 1], F: [h, h, 0], L: [h, 0, 0], L1: [0, 0, -h], P: [eta, nu, nu],
      P1: [1 - nu, 1 - nu, 1 - eta], P2: [nu, nu, eta - 1], Q: [1 - nu, nu, 0], X: [nu, 0, -nu], Z: [h, h, h],
    } };
  }
  return { variant: '2', path: 'Γ P Z Q Γ F P1 Q1 L Z', points: {
    F: [h, -h, 0], L: [h, 0, 0], P: [1 - nu, -nu, 1 - nu], P1: [nu, nu - 1, nu - 1], Q: [eta, eta, eta],
    Q1: [1 - eta, -eta, -eta], Z: [h, -h, h],
  } };
}

/** The η and ν that place the corners of the hexagonal zone of an oblique plane. */
function obliqueCorner(short: number, long: number, cos: number): [number, number] {
  const eta = (1 - (short * cos) / long) / (2 * (1 - cos ** 2));
  return [eta, h - (eta * long * cos) / short];
}

// prettier-ignore
function monoclinic({ b, c, cosAlpha }: Shape): Table {
  const [eta, nu] = obliqueCorner(b, c, cosAlpha);
  return { path: 'Γ Y H C E M1 A X H1 | M D Z | Y D', points: {
    A: [h, h, 0], C: [0, h, h], D: [h, 0, h], D1: [h, 0, -h], E: [h, h, h], H: [0, eta, 1 - nu], H1: [0, 1 - eta, nu],
    H2: [0, eta, -nu], M: [h, eta, 1 - nu], M1: [h, 1 - eta, nu], M2: [h, eta, -nu], X: [0, h, 0], Y: [0, 0, h],
    Y1: [0, 0, -h], Z: [h, 0, 0],
  } };
}

/** The paper's F3 is left out: it is F2 again, outside the zone. */
// prettier-ignore
function centredMonoclinic({ a, b, c, cosAlpha: cos }: Shape): Table {
  const shared: Table['points'] = { M: [h, 0, h], N: [h, 0, 0], N1: [0, -h, 0], Z: [0, 0, h] };
  const [sin2, ratio2, bOnC, cOnB] = [1 - cos ** 2, (b / a) ** 2, (b * cos) / c, (c * cos) / b];
  // Above 1 where the angle between the first two reciprocal vectors is obtuse.
  const width = ratio2 * sin2;
  if (width > 1 - TIE) {
    const zeta = (2 - bOnC) / (4 * sin2);
    const eta = h + 2 * zeta * cOnB;
    const psi = 3 / 4 - 1 / (4 * width);
    const phi = psi + (3 / 4 - psi) * bOnC;
    const points: Table['points'] = {
      ...shared, F: [1 - zeta, 1 - zeta, 1 - eta], F1: [zeta, zeta, eta], F2: [-zeta, -zeta, 1 - eta],
      I: [phi, 1 - phi, h], I1: [1 - phi, phi - 1, h], L: [h, h, h],
      X: [1 - psi, psi - 1, 0], X1: [psi, 1 - psi, 0], X2: [psi - 1, -psi, 0], Y: [h, h, 0], Y1: [-h, -h, 0],
    };
    return width > 1 + TIE
      ? { variant: '1', path: 'Γ Y F L I | I1 Z F1 | Y X1 | X Γ N | M Γ', points }
      : { variant: '2', path: 'Γ Y F L I | I1 Z F1 | N Γ M', points };
  }
  const zeta = (ratio2 + (1 - bOnC) / sin2) / 4;
  const eta = h + 2 * zeta * cOnB;
  const withY = (mu: number, delta: number): Table['points'] => ({
    ...shared, H: [zeta, zeta, eta], H1: [1 - zeta, -zeta, 1 - eta], H2: [-zeta, -zeta, 1 - eta], X: [h, -h, 0],
    Y: [mu, mu, delta], Y1: [1 - mu, -mu, -delta], Y2: [-mu, -mu, -delta], Y3: [mu, mu - 1, delta],
  });
  const excess = bOnC + width - 1;
  if (excess < TIE) {
    const [mu, delta] = [(1 + ratio2) / 4, (ratio2 * cOnB) / 2];
    const [phi, psi] = [1 + zeta - 2 * mu, eta - 2 * delta];
    const points: Table['points'] = {
      ...withY(mu, delta), F: [1 - phi, 1 - phi, 1 - psi], F1: [phi, phi - 1, psi], F2: [1 - phi, -phi, 1 - psi], I: [h, -h, h],
    };
    return excess < -TIE
      ? { variant: '3', path: 'Γ Y F H Z I F1 | H1 Y1 X Γ N | M Γ', points }
      : { variant: '4', path: 'Γ Y F H Z I | H1 Y1 X Γ N | M Γ', points };
  }
  const mu = eta / 2 + ratio2 / 4 - (ratio2 * cOnB) / 2;
  const nu = 2 * mu - zeta;
  const omega = (4 * nu - 1 - width) / (2 * bOnC);
  const rho = 1 - zeta / ratio2;
  return { variant: '5', path: 'Γ Y F L I | I1 Z H F1 | H1 Y1 X Γ N | M Γ', points: {
    ...withY(mu, zeta * cOnB + omega / 2 - 1 / 4), F: [nu, nu, omega], F1: [1 - nu, 1 - nu, 1 - omega],
    F2: [nu, nu - 1, omega], I: [rho, 1 - rho, h], I1: [1 - rho, rho - 1, h], L: [h, h, h],
  } };
}

/** With a right angle, the paper's variants 2a and 2b are two cells of one lattice, so 2a stands for both. */
// prettier-ignore
function triclinic({ reciprocal: g }: Shape): Table {
  const path = 'X Γ Y | L Γ Z | N Γ M | R Γ';
  const cos = g[0][1] / Math.sqrt(g[0][0] * g[1][1]);
  if (cos <= TIE) {
    return { variant: cos < -TIE ? '1a' : '2a', path, points: {
      L: [h, h, 0], M: [0, h, h], N: [h, 0, h], R: [h, h, h], X: [h, 0, 0], Y: [0, h, 0], Z: [0, 0, h],
    } };
  }
  // The paper's N, the first of these equivalent points, lies outside the zone of some lattices.
  const square = (k: Vec3): number => dot3(vecMat3(k, g), k);
  const images: Vec3[] = [[-h, -h, h], [h, -h, h], [-h, h, h]];
  const N = images.reduce((best, next) => (square(next) < (1 - TIE) * square(best) ? next : best));
  return { variant: '1b', path, points: {
    L: [h, -h, 0], M: [0, 0, h], N, R: [0, -h, h], X: [0, -h, 0], Y: [h, 0, 0], Z: [-h, 0, h],
  } };
}

function centredRectangular({ a, b }: Shape): Table {
  const eta = (1 + (a / b) ** 2) / 4;
  return { path: 'Γ X A1 Y Γ', points: { X: [eta, -eta, 0], A1: [1 - eta, eta, 0], Y: [h, h, 0] } };
}

// prettier-ignore
function oblique({ a, b, cosGamma }: Shape): Table {
  const [eta, nu] = obliqueCorner(a, b, cosGamma);
  return { path: 'Γ Y H C H1 X Γ', points: {
    C: [h, h, 0], H: [eta, 1 - nu, 0], H1: [1 - eta, nu, 0], X: [h, 0, 0], Y: [0, h, 0],
  } };
}

// prettier-ignore
const TABLES: Record<Bravais, (shape: Shape) => Table> = {
  CUB: () => ({ path: 'Γ X M Γ R X | M R', points: { M: [h, h, 0], R: [h, h, h], X: [0, h, 0] } }),
  FCC: () => ({ path: 'Γ X W K Γ L U W L K | U X', points: {
    K: [3 / 8, 3 / 8, 3 / 4], L: [h, h, h], U: [5 / 8, 1 / 4, 5 / 8], W: [h, 1 / 4, 3 / 4], X: [h, 0, h],
  } }),
  BCC: () => ({ path: 'Γ H N Γ P H | P N', points: { H: [h, -h, h], N: [0, 0, h], P: [1 / 4, 1 / 4, 1 / 4] } }),
  TET: () => ({ path: 'Γ X M Γ Z R A Z | X R | M A', points: {
    A: [h, h, h], M: [h, h, 0], R: [0, h, h], X: [0, h, 0], Z: [0, 0, h],
  } }),
  BCT: bodyCentredTetragonal,
  ORC: () => ({ path: 'Γ X S Y Γ Z U R T Z | Y T | U X | S R', points: {
    R: [h, h, h], S: [h, h, 0], T: [0, h, h], U: [h, 0, h], X: [h, 0, 0], Y: [0, h, 0], Z: [0, 0, h],
  } }),
  ORCF: faceCentredOrthorhombic,
  ORCI: bodyCentredOrthorhombic,
  ORCC: baseCentredOrthorhombic,
  HEX: () => ({ path: 'Γ M K Γ A L H A | L M | K H', points: {
    A: [0, 0, h], H: [1 / 3, 1 / 3, h], K: [1 / 3, 1 / 3, 0], L: [h, 0, h], M: [h, 0, 0],
  } }),
  RHL: rhombohedral,
  MCL: monoclinic,
  MCLC: centredMonoclinic,
  TRI: triclinic,
  SQR: () => ({ path: 'Γ X M Γ', points: { M: [h, h, 0], X: [0, h, 0] } }),
  RECT: () => ({ path: 'Γ X S Y Γ S', points: { S: [h, h, 0], X: [h, 0, 0], Y: [0, h, 0] } }),
  CRECT: centredRectangular,
  HEX2D: () => ({ path: 'Γ M K Γ', points: { K: [1 / 3, 1 / 3, 0], M: [h, 0, 0] } }),
  OBL: oblique,
  LINE: () => ({ path: 'Γ X', points: { X: [h, 0, 0] } }),
};

export function tableOf(bravais: Bravais, shape: Shape): Required<Table> {
  const { variant = '', path, points } = TABLES[bravais](shape);
  return { variant: bravais + variant, path, points: { Γ: [0, 0, 0], ...points } };
}
