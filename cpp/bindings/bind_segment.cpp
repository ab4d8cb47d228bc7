// The search for all changes.
#include "bindings/types.hpp"

namespace breakstat::bindings {
namespace {

Explanation verdict(const SegmentOutcome& outcome) { return outcome.account.verdict; }
Explanation rival(const SegmentOutcome& outcome) { return outcome.account.rival; }

void bind_segment_outcome(py::module_& module) {
  bind_enum<Explanation>(module, "Explanation",
                         {{"STEADY", Explanation::kSteady},
                          {"TREND", Explanation::kTrend},
                          {"WANDERS", Explanation::kWanders},
                          {"CHANGES", Explanation::kChanges},
                          {"STEPS", Explanation::kSteps},
                          {"BENDS", Explanation::kBends},
                          {"NONE", Explanation::kNone}});
  py::class_<Outline>(module, "Outline")
      .def_readonly("changes", &Outline::changes)
      .def_readonly("fit", &Outline::fit)
      .def_readonly("wanders", &Outline::wanders);
  py::class_<SegmentOutcome, TestOutcome>(module, "SegmentOutcome")
      .def_readonly("threshold", &SegmentOutcome::threshold)
      .def_readonly("bandwidths", &SegmentOutcome::bandwidths)
      .def_readonly("locations", &SegmentOutcome::locations)
      .def_readonly("pvalues", &SegmentOutcome::pvalues)
      .def_readonly("order", &SegmentOutcome::order)
      .def_property_readonly("verdict", verdict)
      .def_property_readonly("rival", rival)
      .def_readonly("trend_pvalue", &SegmentOutcome::trend_pvalue)
      .def_readonly("offset", &SegmentOutcome::offset)
      .def_readonly("filtered_out", &SegmentOutcome::filtered_out)
      .def_readonly("season_changes", &SegmentOutcome::season_changes)
      .def_readonly("joint_changes", &SegmentOutcome::joint_changes)
      .def_readonly("smoothing", &SegmentOutcome::smoothing)
      .def_readonly("likely_smoothing", &SegmentOutcome::likely_smoothing)
      .def_readonly("transient", &SegmentOutcome::transient)
      .def_readonly("ranked", &SegmentOutcome::ranked)
      .def_readonly("weights", &SegmentOutcome::weights)
      .def_readonly("spikes", &SegmentOutcome::spikes)
      .def_property_readonly("episode_edges",
                             [](const SegmentOutcome& outcome) { return outcome.episodes.edges; })
      .def_property_readonly("episode_totals",
                             [](const SegmentOutcome& outcome) { return outcome.episodes.totals; })
      .def_property_readonly("outline",
                             [](const SegmentOutcome& outcome) {
                               return outcome.outline ? std::optional(outcome.outline.get())
                                                      : std::nullopt;
                             })
      .def_readonly("intervals", &SegmentOutcome::intervals)
      .def_readonly("simultaneous_intervals", &SegmentOutcome::simultaneous_intervals);
  bind_outcomes<SegmentOutcome>(module, "SegmentOutcomes", [](auto& columns) {
    columns.add_test()
        .add("verdict", verdict)
        .add("rival", rival)
        .add("trend_pvalue", &SegmentOutcome::trend_pvalue)
        .add("threshold", &SegmentOutcome::threshold)
        .add("n_changes",
             [](const SegmentOutcome& outcome) { return length_of(outcome.locations); })
        .add("trend", &SegmentOutcome::trend)
        .add_period()
        .add_effects()
        .add("locations", &SegmentOutcome::locations)
        .add("pvalues", &SegmentOutcome::pvalues)
        .add("channel_shares", &Outcome::shares)
        .add("intervals", &SegmentOutcome::intervals)
        .add("simultaneous_intervals", &SegmentOutcome::simultaneous_intervals);
  });
}

}  // namespace

void bind_segment(py::module_& module) {
  bind_segment_outcome(module);
  bind_enum<Rule::Kind>(module, "RuleKind",
                        {{"EPSILON", Rule::Kind::kEpsilon}, {"ETA", Rule::Kind::kEta}});
  bind_struct(module, "Rule", Field{"kind", &Rule::kind}, Field{"fraction", &Rule::fraction});
  bind_struct(module, "Filters", Field{"min_length", &Filters::min_length},
              Field{"min_jump", &Filters::min_jump}, Field{"min_share", &Filters::min_share},
              Field{"max_changes", &Filters::max_changes});
  bind_record(
      module, "Tuning", Field{"tail_start", &Tuning::tail_start},
      Field{"least_lags", &Tuning::least_lags}, Field{"lost_values", &Tuning::lost_values},
      Field{"lost_values_of_lines", &Tuning::lost_values_of_lines},
      Field{"wald_weight", &Tuning::wald_weight}, Field{"change_penalty", &Tuning::change_penalty},
      Field{"persistence_penalty", &Tuning::persistence_penalty},
      Field{"few_changes", &Tuning::few_changes}, Field{"exact_penalty", &Tuning::exact_penalty},
      Field{"margin_of_scores", &Tuning::margin_of_scores}, Field{"margin", &Tuning::margin},
      Field{"grid_penalty", &Tuning::grid_penalty}, Field{"share_of_scan", &Tuning::share_of_scan},
      Field{"walk_penalty", &Tuning::walk_penalty}, Field{"hidden_levels", &Tuning::hidden_levels},
      Field{"hidden_levels_of_steps", &Tuning::hidden_levels_of_steps},
      Field{"slope_penalty", &Tuning::slope_penalty}, Field{"bend_penalty", &Tuning::bend_penalty},
      Field{"staircase_penalty", &Tuning::staircase_penalty},
      Field{"loudness_penalty", &Tuning::loudness_penalty}, Field{"quietest", &Tuning::quietest},
      Field{"non_normality", &Tuning::non_normality},
      Field{"lead_of_scores", &Tuning::lead_of_scores}, Field{"usual_score", &Tuning::usual_score},
      Field{"clear_score", &Tuning::clear_score});
  bind_run(bind_struct(module, "BandwidthPlan", Field{"scan", &BandwidthPlan::scan},
                       Field{"rule", &BandwidthPlan::rule}, Field{"alpha", &BandwidthPlan::alpha},
                       Field{"confidence_level", &BandwidthPlan::confidence_level},
                       Field{"filters", &BandwidthPlan::filters}),
           &Engine::one_bandwidth);
  bind_run(
      bind_struct(module, "MultiscalePlan", Field{"bandwidths", &MultiscalePlan::bandwidths},
                  Field{"method", &MultiscalePlan::method}, Field{"alpha", &MultiscalePlan::alpha},
                  Field{"confidence_level", &MultiscalePlan::confidence_level},
                  Field{"filters", &MultiscalePlan::filters},
                  Field{"influences", &MultiscalePlan::influences},
                  Field{"kind", &MultiscalePlan::kind}, Field{"order", &MultiscalePlan::order},
                  Field{"scores", &MultiscalePlan::scores},
                  Field{"n_changes", &MultiscalePlan::n_changes},
                  Field{"smoothing", &MultiscalePlan::smoothing},
                  Field{"finds_season_changes", &MultiscalePlan::finds_season_changes},
                  Field{"tuning", &MultiscalePlan::tuning})
          .def_readonly("kind", &MultiscalePlan::kind),
      &Engine::multiscale);
}

}  // namespace breakstat::bindings
