// Fits everything that was found to the series. Unless scores were searched, it has its outliers.
#pragma once

#include <optional>

#include "estimate/description.hpp"
#include "estimate/fit_errors.hpp"
#include "model/lines.hpp"
#include "noise/autoregression.hpp"
#include "prepare/setting.hpp"

namespace breakstat {

// What was found.
struct Structure {
  Trend trend = Trend::kNone;
  Indices changes;
  bool in_coefficients = false;
};

class FinalFit {
 public:
  // Fits the season, the fixed regressors and the noise together. Without `orders` the noise is
  // taken to be independent.
  FinalFit(const Standardised& data, const Setting& setting, const Structure& structure,
           std::optional<OrderRange> orders);

  // Least squares for the rest. The structure may have lost changes since.
  Description describe(const Structure& structure, bool details) const;

  // The place of a bend is an estimate too, which makes its lines as uncertain as if they were
  // free.
  FitErrors errors(const Structure& structure) const;

  const Covariates& covariates() const { return covariates_; }
  // That of the errors. As a power of two, it costs the estimates no digit.
  double unit() const { return data_.constant() ? 1 : std::ldexp(1.0, std::ilogb(data_.unit)); }
  Index season_columns() const { return season_.size(); }

 private:
  void fit_shared(const Structure& structure);
  Description describe_steps(const Structure& structure) const;
  Description describe_lines(const Structure& structure) const;
  Description describe_coefficients(const Structure& structure) const;
  double shared_line(Index row) const;
  Values fit_season() const;
  void add_details(const Structure& structure, Description& description) const;
  View<double> rest() const { return rest_.empty() ? data_.values : rest_; }
  Regressors own_columns(const Structure& structure) const;
  Autoregression fit_noise(const Structure& structure) const;
  Index start_of(const Structure& structure, Index segment) const;

  const Standardised& data_;
  const Covariates& covariates_;
  const Season& season_;
  const Sizes& sizes_;
  std::optional<OrderRange> orders_;
  bool shares_line_;  // Whether a steady trend is among the shared columns.
  double slope_ = 0;
  double middle_ = 0;  // The time at which that line is 0.
  Values
      rest_;  // The data without what all segments share but the slope of lines, times the roots.
  Values shared_;                // The coefficients of `Covariates::columns`.
  SharedColumns shared_errors_;  // Without the columns, which are long.
};

}  // namespace breakstat
