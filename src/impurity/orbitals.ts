/** What the spin-orbitals of an impurity are. They are numbered block by block, and called flavours. */
import type { OrbitalBasis } from '../blocks/orbitals/basis.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice } from '../support/options.js';

export type SpinOrder = 'blocked' | 'interleaved';

export function checkSpinOrder(order: SpinOrder | undefined): SpinOrder | undefined {
  return order === undefined ? order : checkChoice('spinOrder', order, ['blocked', 'interleaved'] as const);
}

export interface ImpurityOrbitals {
  /** One for each flavour. */
  labels: string[];
  /** Row f is flavour f in the spin-orbitals of the shell: |f⟩ = Σ_a C_fa |a⟩. */
  coefficients: Matrix;
  /** The order of the shell's spin-orbitals: all ↑ and then all ↓, or ↑ and ↓ for each orbital. */
  spinOrder: SpinOrder;
  /** The angular momentum, where it is known. */
  l?: number;
  /** The shell's spin-orbitals as harmonics, where they are known. */
  shell?: OrbitalBasis;
}

const SPINS: Record<string, number> = { up: 0, '↑': 0, down: 1, dn: 1, '↓': 1 };

/** The flavours of blocks whose names give their spin, such as 'up' and 'down', or 'up_0', 'up_1', 'down_0', …. */
export function orbitalsFromNames(
  blocks: readonly (readonly [name: string, size: number])[],
  spinOrder?: SpinOrder,
): ImpurityOrbitals {
  const labels = blocks.flatMap(([name, size]) =>
    Array.from({ length: size }, (_, i) => (size > 1 ? `${name}[${i}]` : name)),
  );
  const total = labels.length;
  if (spinOrder) {
    if (total % 2) throw new ArgumentError(`Spin-orbitals come in pairs, but the blocks hold ${total}`);
    return { labels, coefficients: Matrix.identity(total), spinOrder };
  }

  let start = 0;
  const parsed = blocks.map(([name, size]) => {
    const words = name.split(/[_\s-]+|(?<=\D)(?=\d)|(?<=\d)(?=\D)/).filter(Boolean);
    const word = words.find((candidate) => Object.hasOwn(SPINS, candidate.toLowerCase()));
    if (word === undefined) {
      throw new ArgumentError(
        `The name of block '${name}' does not give its spin. Use names with 'up' or 'down', or set spinOrder to ` +
          `'blocked' or 'interleaved' to say how the spin-orbitals are ordered.`,
      );
    }
    const rest = words.filter((other) => other !== word).join('_');
    return { spin: SPINS[word.toLowerCase()], rest, size, first: (start += size) - size };
  });
  const known = [...new Set(parsed.map(({ rest }) => rest))];
  if (known.every((rest) => /^\d+$/.test(rest))) known.sort((a, b) => Number(a) - Number(b));
  const [up, down] = [0, 1].map((spin) =>
    parsed
      .filter((block) => block.spin === spin)
      .sort((a, b) => known.indexOf(a.rest) - known.indexOf(b.rest))
      .flatMap(({ first, size }) => Array.from({ length: size }, (_, i) => first + i)),
  );
  if (up.length !== down.length) {
    throw new ArgumentError(`The blocks hold ${up.length} orbitals of spin up, but ${down.length} of spin down`);
  }
  const coefficients = Matrix.zeros(total);
  [...up, ...down].forEach((flavour, column) => coefficients.set(flavour, column, 1));
  return { labels, coefficients, spinOrder: 'blocked' };
}

/** The coefficients, with the columns ordered as all ↑ and then all ↓. */
export function blockedCoefficients({ coefficients, spinOrder }: ImpurityOrbitals): Matrix {
  if (spinOrder === 'blocked') return coefficients;
  const half = coefficients.cols / 2;
  return Matrix.build(coefficients.rows, 2 * half, (f, a) =>
    coefficients.get(f, 2 * (a % half) + Math.floor(a / half)),
  );
}

/** ⟨i|Θ|j⟩ between the flavours, from Θ|m⟩ = (−1)^m |−m⟩, Θ|↑⟩ = |↓⟩ and Θ|↓⟩ = −|↑⟩. Unknown orbitals count as real. */
export function timeReversalOf(orbitals: ImpurityOrbitals): Matrix {
  const { coefficients, shell } = orbitals;
  const rows = shell ? coefficients.mul(shell.coefficients) : blockedCoefficients(orbitals);
  const n = rows.cols / 2;
  const orbital = shell ? Matrix.build(n, n, (a, b) => (a + b === n - 1 ? (-1) ** b : 0)) : Matrix.identity(n);
  const spin = Matrix.build(2, 2, (a, b) => a - b);
  return rows.conj().mul(spin.kron(orbital)).mul(rows.adjoint());
}
