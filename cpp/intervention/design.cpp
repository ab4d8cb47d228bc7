#include "intervention/design.hpp"

#include <set>

#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

InterventionModel::InterventionModel(const Interventions& interventions,
                                     const Covariates& covariates, const Season& season,
                                     bool has_line)
    : interventions_(interventions),
      covariates_(covariates),
      season_(season),
      has_line_(has_line),
      span_(covariates.time_of_row(covariates.input_rows() - 1) - covariates.time_of_row(0)) {}

double InterventionModel::ramp(Index row, Index since) const {
  return (covariates_.time_of_row(row) - covariates_.time_of_row(since)) / span_;
}

Regressors InterventionModel::columns(bool with_omitted) const {
  const auto column = [&](const auto& value) {
    return tabulate(
        with_omitted ? covariates_.input_rows() : covariates_.n(),
        [&](Index t) -> double { return value(with_omitted ? t : covariates_.row(t)); });
  };
  Regressors all{column([](Index /*row*/) { return 1; })};
  if (season_.size() > 0) {
    for (Values& wave :
         season_.columns(with_omitted ? covariates_.all_times() : covariates_.times()))
      all.push_back(std::move(wave));
  }
  for (Index i = 0; i < line() - first_regressor(); ++i) {
    const Standardised& scale = covariates_.scaled_regressors()[i];
    const Values& given = covariates_.influences().regressors[i];
    all.push_back(column([&](Index row) {
      return scale.constant() ? 0 : half_difference(given[row], scale.centre) / scale.unit * 2;
    }));
  }
  if (has_line_)
    all.push_back(column([&](Index row) { return ramp(row, interventions_.rows[0]); }));
  for (Index j = 0; j < length_of(interventions_.rows); ++j) {
    const auto rise = [&](Index row) { return ramp(row, interventions_.rows[j]); };
    if (interventions_.jump) all.push_back(column([&](Index row) { return touches(j, row); }));
    if (interventions_.slope)
      all.push_back(column([&](Index row) { return touches(j, row) ? rise(row) : 0; }));
  }
  return all;
}

double InterventionModel::slow_levels() const {
  auto count = static_cast<double>(1 + size() - line());
  for (const Values& column : covariates_.columns(season_, true, false)) count += slowness(column);
  return count;
}

Indices InterventionModel::changes() const {
  std::set<Index> edges(interventions_.rows.begin(), interventions_.rows.end());
  edges.insert(interventions_.ends.begin(), interventions_.ends.end());
  Indices changes;
  Index count = 0;
  for (const Index edge : edges) {
    const Index last = count;
    while (count < covariates_.n() && covariates_.row(count) < edge) ++count;
    if (last < count && count < covariates_.n()) changes.push_back(count);
  }
  return changes;
}

Vector InterventionModel::level(Index row, Index passed) const {
  Vector weights = Vector::Unit(size(), 0);
  if (has_line_) weights[line()] = ramp(row, interventions_.rows[0]);
  for (Index j = 0; j < passed; ++j) {
    if (!touches(j, row)) continue;
    if (interventions_.jump) weights[effect(j)] = 1;
    if (interventions_.slope) weights[effect(j + 1) - 1] = ramp(row, interventions_.rows[j]);
  }
  return weights;
}

Vector InterventionModel::slope(Index row, Index passed) const {
  Vector weights = Vector::Zero(size());
  if (has_line_) weights[line()] = 1 / span_;
  for (Index j = 0; interventions_.slope && j < passed; ++j) {
    if (touches(j, row)) weights[effect(j + 1) - 1] = 1 / span_;
  }
  return weights;
}

}  // namespace breakstat
