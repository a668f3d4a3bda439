/** The exceptions to 'the same result from every form, and no damage unnoticed', each with its reason. */

/** A sample's name, and a form that may be refused. */
const REFUSALS = [
  // JSON has its own rules for numbers, names and blanks.
  [/\.(json|ctrl|pg1)$/, /exponents|case|no-break/],
  // A log is recognised by its program's own words.
  [/\.(wout|out)$/, /case/],
];

/** A sample's name, and damage that leaves a valid file of its format. */
const STILL_VALID = [
  // Keywords and lists with no count, which people write: any entry may be left out, and a list may be longer.
  [/^(INCAR|elk\.in)$/, /^(cut|deleted),/],
  [/\.(win|cfg|json)$|^transform|^Sxyz|^columns|labelinfo/, /^(cut|deleted|doubled),/],
  // Logs, which are read while their program still runs.
  [/^OUTCAR$|\.wout$|\.out$/, /^(cut|deleted),/],
  [/\.out$/, /^doubled, line [345]$/],
  // Tables with no count, cut after a whole k-point, band or row. The files beside them have the count.
  [/\.(eig|pmat|qdmft|csv)$|^BAND\.OUT$|_band\.dat$|^KPOINTS\.line$/, /^cut,/],
  [/^PMAT\.OUT$/, /^cut, byte 76$/],
  // An empty cell or NaN is a missing value of a phase diagram.
  [/\.csv$/, /^(not a number, NaN|cut anywhere|flipped)/],
  // Projections are kept as text, and checked when they are expanded.
  [/\.win$/, /^not a number, .* line [789]$/],
  // Optional parts: species, tetrahedra, the shift, the DOS, the Fermi energy, positions, atoms, a grid, names, a hopping,
  // the excluded bands, the correlation energy.
  [/\.qdmft$/, /^deleted, line 9$/],
  [/^DMATDMFT\.OUT$/, /^(cut|deleted), line 7$/],
  [/^POSCAR$/, /^deleted, line 6$/],
  [/^IBZKPT$/, /^cut, line 6$/],
  [/^KPOINTS$/, /^(cut|deleted), line 5$|^doubled, line 4$/],
  [/^DOSCAR$/, /^cut, line [79]$/],
  [/^DOSCAR\.head$/, /^(cut|deleted),/],
  [/\.inp$/, /^(cut|deleted), line 6$/],
  [/_tb\.dat$/, /^cut, line 26$/],
  [/\.xsf$/, /^cut, line (7|11|12)$|^deleted, line [37]$/],
  [/hamdata/, /^deleted, line (11|19|20)$|^doubled, line 11$/],
  [/\.nnkp$/, /^cut, line 10[123]$/],
];

const listed = (table) => (name, what) => table.some(([names, kinds]) => names.test(name) && kinds.test(what));

export const mayRefuse = listed(REFUSALS);
export const staysValid = listed(STILL_VALID);
