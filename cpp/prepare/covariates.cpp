#include "prepare/covariates.hpp"

#include "runtime/memory.hpp"

namespace breakstat {

Covariates::Covariates(const Influences& influences, View<Index> kept, Index n)
    : influences_(influences), kept_(kept), n_(n) {
  for (const Values& column : influences.regressors)
    regressors_.push_back(standardise(at_kept_rows(column)));
}

Values Covariates::at_kept_rows(View<double> column) const {
  return tabulate(n_, [&](Index t) { return column[row(t)]; });
}

Values Covariates::times() const {
  return influences_.times.empty() ? all_times() : at_kept_rows(influences_.times);
}

Values Covariates::all_times() const {
  if (!influences_.times.empty()) return influences_.times;
  return tabulate(n_, [](Index t) { return static_cast<double>(t); });
}

Regressors Covariates::regressors() const {
  Regressors columns;
  for (const Standardised& regressor : regressors_) columns.push_back(regressor.values);
  return columns;
}

Regressors Covariates::columns(const Season& season, bool with_regressors, bool with_line) const {
  Regressors all = season.size() == 0 ? Regressors() : season.columns(times());
  for (Values& column : with_regressors ? regressors() : Regressors())
    all.push_back(std::move(column));
  if (with_line) all.push_back(standardise(times()).values);
  return all;
}

}  // namespace breakstat
