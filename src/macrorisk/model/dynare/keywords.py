"""The first words of Dynare's statements, by what the reader does with them. Any other starts MATLAB."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


#: The label with which the export marks a variable that it has added.
ADDED_TAG = "added_by_macrorisk"
DECLARATIONS = _words("var varexo varexo_det parameters trend_var log_trend_var")
BLOCKS = _words(
    """model model_replace steady_state_model initval endval histval shocks mshocks homotopy_setup
    occbin_constraints estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends filter_initial_state heteroskedastic_shocks optim_weights
    osr_params_bounds ramsey_constraints conditional_forecast_paths svar_identification moment_calibration
    irf_calibration matched_moments matched_irfs matched_irfs_weights shock_groups init2shocks epilogue
    generate_irfs pac_target_info perfect_foresight_controlled_paths"""
)
#: The model is what stands at the first of these.
STOCHASTIC = _words(
    """stoch_simul estimation occbin_setup occbin_solver calib_smoother method_of_moments osr extended_path
    identification dynare_sensitivity sensitivity shock_decomposition forecast conditional_forecast"""
)
DETERMINISTIC = _words(
    """simul perfect_foresight_setup perfect_foresight_solver perfect_foresight_with_expectation_errors_setup
    perfect_foresight_with_expectation_errors_solver"""
)
OPTIMAL_POLICY = _words("ramsey_model ramsey_policy discretionary_policy")
#: After these, only Dynare knows the parameters.
SET_PARAMETERS = _words("estimation method_of_moments osr") | OPTIMAL_POLICY
#: What macrorisk's own commands do, or what only prints: no reason for a warning.
CARRIED_OUT = _words(
    """steady check resid stoch_simul data occbin_setup occbin_solver occbin_graph model_diagnostics
    model_info unit_root_vars write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model"""
)
#: Options with which Dynare's results are not the plain ones, and that have no counterpart here.
CHANGE_RESULTS = (
    "hp_filter",
    "one_sided_hp_filter",
    "bandpass_filter",
    "relative_irf",
    "partial_information",
)
#: Commands whose arguments are no list of names.
WITH_EXPRESSIONS = _words("planner_objective periods dsample")
_WRITE_OUT = "Write the equations out in the model block."
REFUSED = {
    "load_params_and_steady_state": "Copy that file's lines here, as assignments and an initval block.",
    "initval_file": "Give the steady state's starting values in an initval block.",
    "model_remove": "Delete those equations and their variables, or put them under @#if.",
    "var_remove": "Delete those names from their declaration.",
    "change_type": "Declare the names as what they are.",
    "var_expectation_model": _WRITE_OUT,
    "pac_model": _WRITE_OUT,
    "heterogeneity_dimension": "macrorisk solves models with representative agents.",
}
CHANGE_THE_LIKELIHOOD = {
    "observation_trends": "Take the trends out of the data, or observe growth rates.",
    "deterministic_trends": "Take the trends out of the data, or observe growth rates.",
    "filter_initial_state": "Delete the block to start at the steady state.",
    "heteroskedastic_shocks": "Delete the block, or leave out the quarters that it is meant for.",
}
#: What belongs to the model wherever it stands in the file.
STRUCTURE = DECLARATIONS | _words(
    """model model_replace model_remove var_remove steady_state_model occbin_constraints
    predetermined_variables"""
)
_OTHERS = _words(
    """verbatim varobs varexobs model_options model_local_variable external_function osr_params rplot
    evaluate_planner_objective realtime_shock_decomposition plot_shock_decomposition
    squeeze_shock_decomposition initial_condition_decomposition plot_conditional_forecast det_cond_forecast
    model_comparison dynatype dynasave save_params_and_steady_state histval_file smoother2histval
    bvar_density bvar_forecast bvar_irf sbvar ms_estimation ms_simulation ms_compute_mdd
    ms_compute_probabilities ms_irf ms_forecast ms_variance_decomposition markov_switching svar
    svar_global_identification_check set_time prior_function posterior_function var_model
    trend_component_model compilation_setup occbin_write_regimes print_bytecode_dynamic_model
    print_bytecode_static_model"""
)
STATEMENTS = frozenset().union(
    BLOCKS,
    STOCHASTIC,
    DETERMINISTIC,
    OPTIMAL_POLICY,
    CARRIED_OUT,
    WITH_EXPRESSIONS,
    REFUSED,
    STRUCTURE,
    _OTHERS,
)
#: MATLAB that leaves the model alone, and that may stand without brackets as otherwise only a script does.
HARMLESS = _words(
    """return addpath
    axis beep box break case catch cd clc clear clearvars clf close continue dbstop diary disp
    drawnow echo figure format global grid hold keyboard legend more otherwise pause pkg print rmpath rng
    save shg skipline tic toc warning who whos M_ oo_ options_ collect_latex_files write_latex_definitions
    write_latex_parameter_table write_latex_prior_table prior dynare_version
    send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace send_irfs_to_workspace
    subplot title xlabel ylabel colorbar zoom orient profile mkdir dir pwd date"""
)
