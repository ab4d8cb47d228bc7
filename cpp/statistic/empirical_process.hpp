// The statistics of El Ktaibi and Ivanoff (2019), of a series of codes. Where the studentiser fits
// an autoregression, they are deflated by the dependence that it finds.
#pragma once

#include <optional>

#include "statistic/cramer_von_mises.hpp"
#include "statistic/kolmogorov_smirnov.hpp"
#include "statistic/rank_dependence.hpp"

namespace breakstat {

struct EmpiricalDesign {
  const Marginal& marginal;
  Functional functional;  // The maximum is Kolmogorov-Smirnov's, and the sum Cramér-von Mises's.
  RankScores scores{marginal};
};

template <class T>
class EmpiricalProcess {
 public:
  // Section 4.1: a resample of blocks is looked at only where they end, and has no short one.
  EmpiricalProcess(const EmpiricalDesign& design, const Studentiser& studentiser,
                   double /*tolerance*/)
      : design_(&design),
        step_(kIsData<T> ? 1 : studentiser.block_length),
        codes_(design.marginal.size() / step_ * step_) {
    if (studentiser.kind == Studentiser::Kind::kFitted) {
      dependence_.emplace(design.scores, studentiser, design.marginal.size());
    }
  }

  T operator()(Series<T> x, Values* path = nullptr) {
    const Functional functional = design_->functional;
    const T plain = count(x, path);
    if (!dependence_) return plain;
    const Inflation<T> inflation = (*dependence_)(x);
    if constexpr (kIsData<T>) dependence_->deflate_path(x, inflation, functional, *path);
    return inflation.deflate(functional, plain);
  }

  static double unit() { return 1; }

 private:
  // Counting takes one lane at a time.
  Lanes count(View<Lanes> x, Values* /*path*/) {
    if (design_->functional == Functional::kSum) {
      if (!sum_) sum_.emplace(design_->marginal, step_);
      return from_lanes([&](Index lane) { return (*sum_)(codes_of(x, lane)); });
    }
    if (!maximum_) maximum_.emplace(design_->marginal, length_of(codes_), step_);
    return from_lanes([&](Index lane) { return (*maximum_)(codes_of(x, lane)); });
  }

  // The data's path takes other algorithms, and holds the statistic already.
  double count(View<double> x, Values* path) {
    const bool is_sum = design_->functional == Functional::kSum;
    *path = is_sum ? CramerVonMises(design_->marginal, 1).path(codes_of(x, 0))
                   : kolmogorov_smirnov_path(design_->marginal);
    const double total =
        condense(design_->functional, 1, x.size(), [path](Index k) { return (*path)[k]; });
    return is_sum ? total / static_cast<double>(x.size()) : total;
  }

  template <class U>
  View<Code> codes_of(View<U> x, Index lane) {
    for (Index t = 0; t < length_of(codes_); ++t)
      codes_[t] = static_cast<Code>(lane_of(x[t], lane));
    return codes_;
  }

  const EmpiricalDesign* design_;
  Index step_;
  std::vector<Code> codes_;
  std::optional<CramerVonMises> sum_;
  std::optional<KolmogorovSmirnov> maximum_;
  std::optional<RankDependence<T>> dependence_;
};

}  // namespace breakstat
