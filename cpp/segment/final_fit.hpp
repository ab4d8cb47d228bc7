// Fits everything that was found to the series. Unless scores were searched, it has its outliers.
#pragma once

#include <optional>

#include "model/lines.hpp"
#include "noise/autoregression.hpp"
#include "segment/description.hpp"
#include "segment/setting.hpp"

namespace breakstat {

// What was found.
struct Sketch {
  Trend trend = Trend::kNone;
  Indices changes;
  std::vector<Turn> turns{};  // For a piecewise trend.
  bool in_coefficients = false;
};

class FinalFit {
 public:
  // Fits the season, the fixed regressors and the noise together. Without `orders` the noise is
  // taken to be independent, as it is under uneven sample sizes. Those go only with steps.
  FinalFit(const Standardised& data, const Setting& setting, const Sketch& sketch,
           std::optional<OrderRange> orders);

  // Least squares for the rest. The sketch may have lost changes since.
  Description describe(const Sketch& sketch, bool details) const;

 private:
  Values fit_shared(const Sketch& sketch, std::optional<OrderRange> orders);
  Description describe_steps(const Sketch& sketch) const;
  Description describe_lines(const Sketch& sketch) const;
  Description describe_coefficients(const Sketch& sketch) const;
  Values fit_weighted(const Sketch& sketch);
  double shared_line(Index row) const;
  Values fit_season() const;
  void add_details(const Sketch& sketch, Description& description) const;
  View<double> rest() const { return shared_.empty() ? data_.values : rest_; }
  Index start_of(const Sketch& sketch, Index segment) const;

  const Standardised& data_;
  const Covariates& covariates_;
  const Season& season_;
  const Sizes& sizes_;
  bool shares_line_;  // Whether a steady trend is among the shared columns.
  double slope_ = 0;
  double middle_ = 0;  // The time at which that line is 0.
  Values rest_;        // The data without what all segments share, but for the slope of lines.
  Values shared_;      // The coefficients of `Covariates::columns`.
};

}  // namespace breakstat
