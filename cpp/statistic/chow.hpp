// The sup-F statistic of Andrews (1993) and the mean-F of Andrews and Ploberger (1994), on the
// innovations of an autoregression.
#pragma once

#include "noise/whitening.hpp"
#include "statistic/split_gains.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

struct ChowDesign {
  Functional functional;
  Index first;  // The locations run from here to n - first.
  bool intercept;
  // The data's autoregression. Each resample gets a fit of its own, of the same order; the
  // regressors stay as this one leaves them.
  Values filter;
  SplitGains gains;
};

template <class T>
class Chow {
 public:
  Chow(const ChowDesign& design, const Studentiser& /*studentiser*/, double /*tolerance*/)
      : design_(&design) {}

  // `x` holds the residuals of one regression for the whole series.
  T operator()(Series<T> x, Values* path = nullptr) {
    const Index n = x.size();
    Values copy;
    const Span<T> innovations = writable(x, copy);
    if constexpr (kIsData<T>) {
      whiten(innovations, design_->filter);
      *path = undefined_path(n);
    } else {
      if (design_->intercept) subtract_mean(x);
      whiten_each(x, length_of(design_->filter), scratch_);
    }

    const SplitGains& gains = design_->gains;
    const auto freedom =
        static_cast<double>(std::max<Index>(gains.rows() - 2 * gains.coefficients(), 1));
    T total(0.0);
    double count = 0;
    gains.walk<T>(innovations, scratch_, [&](Index k, T gain, T whole) {
      if (std::min(k, n - k) < design_->first) return;
      constexpr double kRounding = 1e-14;  // Of the difference.
      const T chow =
          freedom * gain / larger(whole - gain, mul_add(whole, T(kRounding), T(kExactFit)));
      if constexpr (kIsData<T>) (*path)[k] = chow;
      total = join(design_->functional, total, chow);
      ++count;
    });
    return design_->functional == Functional::kSum ? total / larger(count, 1.0) : total;
  }

  static double unit() { return 1; }

 private:
  const ChowDesign* design_;
  std::vector<T> scratch_;
};

}  // namespace breakstat
