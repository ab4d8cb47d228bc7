// What splitting a regression gains, at every location in one pass each way. Givens rotations take
// in a row at a time; they depend on the regressors alone, so all resamples share them.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

class SplitGains {
 public:
  // For the rows from ... to - 1. The columns must be of about unit size.
  SplitGains(const Regressors& columns, bool intercept, Index from, Index to);

  Index coefficients() const { return width_; }
  Index rows() const { return to_ - from_; }

  // Calls visit(k, gain, whole) for to > k > from, where `whole` is the residual sum of squares
  // without a split.
  template <class T, class Visit>
  void walk(View<T> y, std::vector<T>& scratch, const Visit& visit) const {
    resize_interruptibly(scratch, rows() + width_);
    const Span<T> fit = Span<T>(scratch).slice(rows(), rows() + width_);
    const auto take = [&](const std::vector<Rotation>& rotations, Index count, T value) {
      if (count % kRowsPerPoll == kRowsPerPoll - 1) poll_interrupt_after(kRowsPerPoll * width_);
      const Rotation* const row = &rotations[count * width_];
      for (Index j = 0; j < width_; ++j) {
        const T known = fit[j];
        fit[j] = mul_add(T(row[j].cosine), known, value * row[j].sine);
        value = mul_add(T(row[j].cosine), value, known * -row[j].sine);
      }
      return square(value);
    };

    std::fill(fit.begin(), fit.end(), T(0.0));
    T whole(0.0);
    for (Index i = 0; i < rows(); ++i) scratch[i] = whole += take(forwards_, i, y[from_ + i]);
    std::fill(fit.begin(), fit.end(), T(0.0));
    T later(0.0);
    for (Index k = to_ - 1; k > from_; --k) {
      later += take(backwards_, to_ - 1 - k, y[k]);
      visit(k, larger(whole - scratch[k - from_ - 1] - later, T(0.0)), whole);
    }
  }

 private:
  static constexpr Index kRowsPerPoll = 1 << 10;

  struct Rotation {
    double cosine = 1;
    double sine = 0;
  };

  std::vector<Rotation> rotate(const Regressors& columns, Index first, Index direction) const;

  Index from_;
  Index to_;
  Index width_;
  std::vector<Rotation> forwards_;
  std::vector<Rotation> backwards_;
};

}  // namespace breakstat
