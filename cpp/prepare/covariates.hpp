// The times and the regressors of one series, at the rows that it has.
#pragma once

#include "model/standardise.hpp"
#include "prepare/influences.hpp"
#include "prepare/season.hpp"

namespace breakstat {

class Covariates {
 public:
  Covariates(const Influences& influences, View<Index> kept, Index n);

  const Influences& influences() const { return influences_; }

  View<Index> kept() const { return kept_; }

  // The row of the input that a value comes from.
  Index row(Index t) const { return kept_.empty() ? t : kept_[t]; }

  // The first row of a segment that starts at this value, or past the last for n. Omitted rows
  // belong to the later segment.
  Index first_row(Index from) const {
    return from == 0 ? 0 : from == n_ ? input_rows() : row(from - 1) + 1;
  }

  double start_time(Index from) const { return time_of_row(first_row(from)); }

  Index n() const { return n_; }
  Values times() const;

  // The same, or nothing where they are 0, 1, 2, ...
  Values uneven_times() const { return influences_.times.empty() ? Values() : times(); }

  // For each row of the input.
  Values all_times() const;
  double time_of_row(Index row) const {
    return influences_.times.empty() ? static_cast<double>(row) : influences_.times[row];
  }
  Index input_rows() const { return influences_.times.empty() ? n_ : length_of(influences_.times); }

  const std::vector<Standardised>& scaled_regressors() const { return regressors_; }
  Regressors regressors() const;

  // The waves of a season, then perhaps the regressors, and then perhaps a line.
  Regressors columns(const Season& season, bool with_regressors, bool with_line) const;

 private:
  Values at_kept_rows(View<double> column) const;

  const Influences& influences_;
  View<Index> kept_;
  Index n_;
  std::vector<Standardised> regressors_;
};

}  // namespace breakstat
