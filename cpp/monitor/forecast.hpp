// The mean that a history leads one to expect: a level, perhaps a line, and a season.
#pragma once

#include "runtime/lanes.hpp"
#include "runtime/normal.hpp"

namespace breakstat {

// The times of a history, and what is fitted to them.
struct Frame {
  Frame(Values history_times, const Values& season, bool with_line);

  Index size() const { return length_of(times); }

  // The variance of the fitted level and line at a time, over the long-run variance of the noise.
  double leverage(double time) const {
    return 1 / static_cast<double>(size()) + square(time - middle) * slope_variance;
  }

  // How much further than at the end of the history the fitted line may be off by then, at six
  // times its standard error, in deviations of the innovations. Scores need that room to show a
  // change.
  double slack(double time) const {
    return slope_variance == 0
               ? 0
               : 6 * larger(sqrt(leverage(time)) - sqrt(leverage(times.back())), 0.0);
  }

  // Each coefficient is the product of one of these with the history.
  Regressors least_squares() const;

  Values times;
  Values frequencies;
  double middle;
  double slope_variance = 0;  // 0 without a line.
};

template <class T>
class Forecast {
 public:
  Forecast(const Frame& frame, std::vector<T> coefficients)
      : frame_(&frame), terms_(std::move(coefficients)), turns_(frame.frequencies.size(), {1, 0}) {}

  // Each wave is turned on from the last time, which spares a sine where the steps are even.
  T at(double time) {
    if (time - time_ != step_) prepare_turns(time - time_);
    time_ = time;
    T expected = mul_add(terms_[1], T(time - frame_->middle), terms_[0]);
    T* wave = terms_.data() + 2;
    for (const auto& [cosine, sine] : turns_) {
      const T height = wave[0] * cosine + wave[1] * sine;
      wave[1] = wave[1] * cosine - wave[0] * sine;
      expected += wave[0] = height;
      wave += 2;
    }
    return expected;
  }

 private:
  void prepare_turns(double step) {
    step_ = step;
    for (Index j = 0; j < length_of(turns_); ++j) {
      const double cycles = frame_->frequencies[j] * step;
      const double angle = 2 * kPi * (cycles - std::floor(cycles));
      turns_[j] = {std::cos(angle), std::sin(angle)};
    }
  }

  const Frame* frame_;
  std::vector<T> terms_;
  std::vector<std::array<double, 2>> turns_;
  double time_ = 0;
  double step_ = 0;
};

}  // namespace breakstat
