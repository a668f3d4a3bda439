/** The keywords of Wannier90 3.1 and 4.0, and the type of each. */
import type { Vec3 } from '../../linalg/real3.js';

export type WinValue = boolean | number | string | number[];

/**
 * The keywords of a `.win` in camelCase: `dis_win_max` is `disWinMax`. Lists of bands or functions count from 0.
 * The commonest are typed here; every other keyword of Wannier90 is accepted too.
 */
export interface WinParameters {
  numWann?: number;
  numBands?: number;
  totalBands?: number;
  mpGrid?: Vec3;
  excludeBands?: number[];
  selectProjections?: number[];
  spinors?: boolean;
  gammaOnly?: boolean;
  fermiEnergy?: number;
  disWinMin?: number;
  disWinMax?: number;
  disFrozMin?: number;
  disFrozMax?: number;
  disFrozProj?: boolean;
  disProjMin?: number;
  disProjMax?: number;
  disNumIter?: number;
  disMixRatio?: number;
  disConvTol?: number;
  disConvWindow?: number;
  disSpheresNum?: number;
  disSpheresFirstWann?: number;
  numIter?: number;
  convTol?: number;
  convWindow?: number;
  guidingCentres?: boolean;
  useBlochPhases?: boolean;
  autoProjections?: boolean;
  siteSymmetry?: boolean;
  symmetrizeEps?: number;
  slwfNum?: number;
  slwfConstrain?: boolean;
  slwfLambda?: number;
  searchShells?: number;
  shellList?: number[];
  higherOrderN?: number;
  higherOrderNearestShells?: boolean;
  kmeshTol?: number;
  skipB1Tests?: boolean;
  useWsDistance?: boolean;
  wsDistanceTol?: number;
  wsSearchSize?: number[];
  translInv?: boolean;
  translInvFull?: boolean;
  writeHr?: boolean;
  writeTb?: boolean;
  writeRmn?: boolean;
  writeXyz?: boolean;
  writeUMatrices?: boolean;
  bandsPlot?: boolean;
  bandsNumPoints?: number;
  wannierPlot?: boolean;
  wannierPlotList?: number[];
  wannierPlotSupercell?: number[];
  wannierPlotFormat?: string;
  [keyword: string]: WinValue | undefined;
}

/** `indices` are written as ranges that count from 1, such as `1, 4-6`. `sizes` are one number or one for each axis. */
export type KeywordType = 'logical' | 'integer' | 'real' | 'text' | 'indices' | 'sizes' | 'mesh' | 'vector';

const BY_TYPE: Record<KeywordType, string> = {
  logical: `adpt_smr auto_projections automatic_mp_grid bands_plot berry boltz_bandshift boltz_calc_also_dos
    boltz_dos_adpt_smr boltzwann calc_only_a cp_pp dis_froz_proj dos dos_adpt_smr dump_inputs effective_model
    fermi_surface_plot gamma_only geninterp geninterp_alsofirstder geninterp_single_file guiding_centres gyrotropic
    higher_order_nearest_shells hr_plot kmesh_shell_from_file kpath kslice kubo_adpt_smr postproc_setup precond
    sc_use_eta_corr shc_bandshift shc_freq_scan site_symmetry skip_b1_tests slwf_constrain spin_decomp spin_moment
    spinors spn_formatted tetrahedron_correction tetrahedron_higher_correction tetrahedron_method tran_easy_fix
    tran_read_ht tran_use_same_lead tran_write_ht transl_inv transl_inv_full translate_home_cell transport
    uhu_formatted use_bloch_phases use_degen_pert use_ss_functional use_ws_distance wanint_kpoint_file wannier_plot
    wannier_plot_spinor_phase write_bvec write_hr write_hr_diag write_ndegen_applied write_proj write_r2mn write_rmn
    write_tb write_u_matrices write_vdw_data write_xyz wvfn_formatted`,
  integer: `bands_num_points bands_plot_dim berry_curv_adpt_kmesh boltz_bandshift_firstband conv_noise_num conv_window
    dis_conv_window dis_num_iter dis_spheres_first_wann dis_spheres_num fermi_surface_num_points higher_order_n iprint
    kdotp_num_bands kpath_num_points num_bands num_cg_steps num_dump_cycles num_elec_per_state num_guide_cycles
    num_iter num_no_guide_iter num_print_cycles num_shells num_valence_bands num_wann optimisation sc_phase_conv
    search_shells search_supcell_size shc_alpha shc_bandshift_firstband shc_beta shc_gamma slwf_num timing_level
    total_bands tran_num_bandc tran_num_bb tran_num_cc tran_num_cell_ll tran_num_cell_rr tran_num_cr tran_num_lc
    tran_num_ll tran_num_rr`,
  real: `adpt_smr_fac adpt_smr_max berry_curv_adpt_kmesh_thresh berry_kmesh_spacing boltz_bandshift_energyshift
    boltz_dos_adpt_smr_fac boltz_dos_adpt_smr_max boltz_dos_energy_max boltz_dos_energy_min boltz_dos_energy_step
    boltz_dos_smr_fixed_en_width boltz_kmesh_spacing boltz_mu_max boltz_mu_min boltz_mu_step boltz_relax_time
    boltz_tdf_energy_step boltz_tdf_smr_fixed_en_width boltz_temp_max boltz_temp_min boltz_temp_step conv_noise_amp
    conv_tol degen_thr dis_conv_tol dis_froz_max dis_froz_min dis_mix_ratio dis_proj_max dis_proj_min dis_win_max
    dis_win_min dist_cutoff dist_cutoff_hc dos_adpt_smr_fac dos_adpt_smr_max dos_energy_max dos_energy_min
    dos_energy_step dos_kmesh_spacing dos_smr_fixed_en_width fermi_energy fermi_energy_max fermi_energy_min
    fermi_energy_step fixed_step gyrotropic_degen_thresh gyrotropic_eigval_max gyrotropic_freq_max gyrotropic_freq_min
    gyrotropic_freq_step gyrotropic_kmesh_spacing gyrotropic_smr_fixed_en_width gyrotropic_smr_max_arg hr_cutoff
    kmesh_spacing kmesh_tol kubo_adpt_smr_fac kubo_adpt_smr_max kubo_eigval_max kubo_freq_max kubo_freq_min
    kubo_freq_step kubo_smr_fixed_en_width sc_eta sc_w_thr scissors_shift shc_bandshift_energyshift slwf_lambda
    smr_fixed_en_width smr_max_arg spin_axis_azimuth spin_axis_polar spin_kmesh_spacing symmetrize_eps
    tetrahedron_avoid_degeneracy tetrahedron_cutoff tran_energy_step tran_group_threshold tran_win_max tran_win_min
    trial_step wannier_plot_radius wannier_plot_scale ws_distance_tol`,
  text: `bands_plot_format bands_plot_mode berry_curv_unit berry_task boltz_2d_dir boltz_dos_smr_type
    boltz_tdf_smr_type devel_flag dist_cutoff_mode dos_smr_type dos_task energy_unit fermi_surface_plot_format
    gyrotropic_smr_type gyrotropic_task kpath_bands_colour kpath_task kslice_fermi_lines_colour kslice_task
    kubo_smr_type length_unit one_dim_axis restart shc_method smr_type spin transport_mode wannier_plot_format
    wannier_plot_mode wannier_plot_spinor_mode`,
  indices: `bands_plot_project dos_project exclude_bands gyrotropic_band_list kdotp_bands select_projections
    shell_list wannier_plot_list`,
  sizes: `berry_kmesh boltz_kmesh dos_kmesh gyrotropic_kmesh kmesh kslice_2dkmesh spin_kmesh wannier_plot_supercell
    ws_search_size`,
  mesh: 'mp_grid',
  vector: `gyrotropic_box_b1 gyrotropic_box_b2 gyrotropic_box_b3 gyrotropic_box_center kdotp_kpoint kslice_b1
    kslice_b2 kslice_corner translation_centre_frac`,
};

/** `num_bands`, or else `total_bands` less the excluded ones, or else `num_wann`. */
export function statedBands({ numBands, totalBands, excludeBands = [], numWann }: WinParameters): number | undefined {
  return numBands ?? (totalBands === undefined ? numWann : totalBands - excludeBands.length);
}

export function toCamelCase(keyword: string): string {
  return keyword.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function toKeyword(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The type of each keyword, by its name in camelCase. */
export const KEYWORD_TYPES: ReadonlyMap<string, KeywordType> = new Map(
  Object.entries(BY_TYPE).flatMap(([type, keywords]) =>
    keywords.split(/\s+/).map((keyword) => [toCamelCase(keyword), type as KeywordType] as const),
  ),
);
