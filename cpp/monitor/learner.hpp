// Fits a norm to a history. The same steps serve the data and each resample.
#pragma once

#include "monitor/forecast.hpp"
#include "monitor/scorer.hpp"
#include "monitor/windows.hpp"
#include "noise/clustering.hpp"
#include "noise/whitening.hpp"

namespace breakstat {

// Of an exact cycle the filter leaves only its own error, so the deviation of the innovations is
// taken to be at least this share of that of the residuals.
constexpr double kLeastShare = 1e-3;

struct Lesson {
  const Frame& frame;
  Regressors least_squares;
  WatchRule rule;
  Index order = 0;
  double least_deviation = 0;  // Below this, the noise is only rounding.
};

template <class T>
class Learner {
 public:
  explicit Learner(const Lesson& lesson) : lesson_(&lesson) {}

  // Also returns the forecast and the scorer, which have seen the history.
  std::tuple<Norm<T>, Forecast<T>, Scorer<T>> operator()(View<T> history) {
    Norm<T> norm;
    Forecast<T> forecast = fit_mean(history, norm);
    fit_autoregression(norm);
    Scorer<T> scorer(norm, lesson_->rule.of_variance);
    for (Index t = 0; t < history.size(); ++t) {
      if (t % kLongSeries == 0) poll_interrupt_after(history.size());
      forward_[t] = scorer(residuals_[t]);
    }
    fit_scores(Span<T>(forward_).slice(lesson_->order, history.size()), norm);
    return {std::move(norm), std::move(forecast), std::move(scorer)};
  }

  Forecast<T> fit_mean(View<T> history, Norm<T>& norm) {
    for (const Values& weights : lesson_->least_squares) {
      poll_interrupt_after(history.size());
      norm.coefficients.push_back(
          sum_over(0, history.size(), [&](Index t) { return history[t] * weights[t]; }));
    }
    Forecast<T> forecast(lesson_->frame, norm.coefficients);
    resize_interruptibly(residuals_, history.size());
    for (Index t = 0; t < history.size(); ++t)
      residuals_[t] = history[t] - forecast.at(lesson_->frame.times[t]);
    return forecast;
  }

  const std::vector<T>& residuals() const { return residuals_; }

 private:
  void fit_autoregression(Norm<T>& norm) {
    forward_ = backward_ = residuals_;
    norm.autoregression.resize(lesson_->order);
    for (Index p = 1; p <= lesson_->order; ++p)
      raise_order(norm.autoregression, p, burg_step<T>(forward_, backward_, p).reflection);
    const View<T> errors = View<T>(forward_).slice(lesson_->order, length_of(forward_));
    const auto spread_of = [](View<T> x) {
      return sqrt(sum_of_squares(x, T(0.0)) / static_cast<double>(x.size()));
    };
    norm.deviation = larger(larger(spread_of(errors), kLeastShare * spread_of(residuals_)),
                            T(lesson_->least_deviation));
  }

  void fit_scores(Span<T> scores, Norm<T>& norm) const {
    const auto count = static_cast<double>(scores.size());
    norm.score_mean = sum_over(0, scores.size(), [=](Index t) { return scores[t]; }) / count;
    for (T& score : scores) score -= norm.score_mean;
    const auto covariance = [=](Index lag) {
      return dot(scores.data(), scores.data() + lag, scores.size() - lag) / count;
    };
    // Half of what normal noise has. A history of ties says little about the next value that
    // differs.
    const double least = lesson_->rule.of_variance ? 0.3 : 0.5;
    norm.score_deviation = larger(sqrt(covariance(0)), T(least));
    // The resamples have no bursts of volatility, and so get no allowance for them.
    if (!kIsData<T> || !lesson_->rule.of_variance) return;

    // A history shows only a part of the memory that such bursts have. The gain makes up for that,
    // and was set on GARCH noise.
    constexpr double kPerLag = 0.85;
    constexpr double kGain = 6;
    T sum(0.0);
    double weight = kGain * (1 - square(kPerLag));
    for (Index lag = 1; lag <= lags_for_clustering(scores.size()); ++lag, weight *= kPerLag)
      sum += weight * covariance(lag);
    norm.clustering = larger(sum / square(norm.score_deviation), T(0.0));
  }

  const Lesson* lesson_;
  std::vector<T> residuals_;
  std::vector<T> forward_;
  std::vector<T> backward_;
};

// The highest evidence in each resample of a history and of the horizon after it.
class Rehearsal {
 public:
  explicit Rehearsal(const Lesson& lesson)
      : frame_(&lesson.frame), learn_(lesson), windows_(lesson.rule) {}

  Lanes operator()(View<Lanes> x) {
    auto [norm, forecast, scorer] = learn_(x.first(frame_->size()));
    // Real noise is a little wilder than a fitted model. Without this, 5% would be 6%.
    constexpr double kMargin = 1.04;
    norm.score_deviation /= kMargin;
    windows_.start(norm);
    windows_.reserve(x.size() - frame_->size());
    double time = frame_->times.back();
    for (Index t = frame_->size(); t < x.size(); ++t) {
      if (t % kLongSeries == 0) poll_interrupt();
      ++time;
      windows_.add(scorer(x[t] - forecast.at(time), frame_->slack(time)), frame_->leverage(time));
    }
    return windows_.highest();
  }

 private:
  const Frame* frame_;
  Learner<Lanes> learn_;
  Windows<Lanes> windows_;
};

}  // namespace breakstat
