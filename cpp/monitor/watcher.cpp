#include "monitor/watcher.hpp"

#include "model/stretch.hpp"
#include "monitor/forecast.hpp"
#include "monitor/scorer.hpp"
#include "monitor/windows.hpp"
#include "noise/quantile.hpp"
#include "prepare/outliers.hpp"

namespace breakstat {
namespace {

constexpr double kFarthestValue = 1e100;  // Its square is finite.

Values times_of_values(View<double> values, View<double> times) {
  Values present;
  for (Index t = 0; t < values.size(); ++t) {
    if (!std::isnan(values[t])) present.push_back(times[t]);
  }
  return present;
}

// Watches for a mean beyond `offset`.
struct Lookout {
  double offset;
  Scorer<double> scorer;
  Windows<double> windows;
};

// With a least jump, each direction has its own bound. A mean within both is no change.
std::vector<Lookout> post_lookouts(const WatchRule& rule, const Baseline& baseline) {
  std::vector<Lookout> lookouts;
  const auto post = [&](Direction direction, double offset) {
    lookouts.push_back({offset,
                        {baseline.norm, rule.of_variance},
                        Windows<double>({rule.of_variance, direction, rule.horizon})});
    lookouts.back().windows.start(baseline.norm);
  };
  const double bound = smaller(rule.min_jump / baseline.unit, kFarthestValue);
  if (rule.min_jump == 0) post(rule.direction, 0);
  if (rule.min_jump > 0 && rule.direction != Direction::kDown) post(Direction::kUp, bound);
  if (rule.min_jump > 0 && rule.direction != Direction::kUp) post(Direction::kDown, -bound);
  return lookouts;
}

// One value after another, in plain double precision. So neither the instruction set nor the way in
// which the values are split changes a bit.
class LiveWatcher final : public Watcher {
 public:
  LiveWatcher(const WatchRule& rule, const Baseline& baseline, View<double> history,
              View<double> times)
      : of_variance_(rule.of_variance),
        baseline_(baseline),
        frame_(times_of_values(history, times), baseline.frequencies, baseline.with_line),
        forecast_(frame_, baseline.norm.coefficients),
        lookouts_(post_lookouts(rule, baseline)) {
    record_.highest = lookouts_[0].windows.highest();
    for (Index t = 0; t < history.size(); ++t) {
      if (t % kLongSeries == 0) poll_interrupt();
      const double residual = note(history[t], times[t]);
      if (std::isnan(residual)) continue;
      for (Lookout& lookout : lookouts_) lookout.scorer(residual - lookout.offset);
    }
    usual_spread_ = spread_of(distances(history.size(), frame_.size()));
  }

  void add(View<double> values, View<double> times) override {
    for (Values* column : {&record_.values, &record_.times, &record_.expected, &record_.evidence})
      reserve_more(*column, values.size());
    for (Lookout& lookout : lookouts_) lookout.windows.reserve(values.size());
    for (Index t = 0; t < values.size(); ++t)
      watch(values[t], times.empty() ? record_.times.back() + 1 : times[t]);
  }

  const Record& record() const override { return record_; }

 private:
  // Adds a row, and returns its residual.
  double note(double value, double time) {
    const double expected = forecast_.at(time);
    record_.values.push_back(value);
    record_.times.push_back(time);
    record_.expected.push_back(baseline_.centre + baseline_.unit * expected);
    record_.evidence.push_back(std::nan(""));
    const double distance = half_difference(value, baseline_.centre) / baseline_.unit * 2;
    return std::clamp(distance, -kFarthestValue, kFarthestValue) - expected;
  }

  void watch(double value, double time) {
    const double residual = note(value, time);
    if (std::isnan(residual)) return;
    record_.latest = -HUGE_VAL;
    for (auto& [offset, scorer, windows] : lookouts_) {
      windows.add(scorer(residual - offset, frame_.slack(time)), frame_.leverage(time));
      record_.latest = record_.evidence.back() = larger(record_.latest, windows.evidence());
      record_.highest = larger(record_.highest, windows.highest());
      if (record_.alarm.at == 0 && record_.highest > baseline_.threshold)
        raise_alarm(windows, time);
    }
  }

  // Half of how far this many values before a row lie above what was expected, from the latest
  // back.
  Values distances(Index row, Index count) const {
    Values found;
    while (length_of(found) < count) {
      --row;
      if (!std::isnan(record_.values[row]))
        found.push_back(half_difference(record_.values[row], record_.expected[row]));
    }
    return found;
  }

  // The root mean square, with gross outliers pulled in.
  static double spread_of(const Values& halves) {
    const Standardised tamed = standardise(halves.size() > 4 ? winsorise(halves) : halves);
    return std::hypot(tamed.centre, tamed.unit);
  }

  void raise_alarm(const Windows<double>& windows, double time) {
    const Index rows = length_of(record_.values);
    const auto [count, upwards] = windows.latest_change(frame_.leverage(time));
    Values moved = distances(rows, count);
    // Beside a large jump, the bounded scores cannot tell that the value before it was ordinary.
    const double jump = of_variance_ ? 0 : median(moved);
    while (jump != 0 && moved.size() > 1 && moved.back() / jump < 0.5) moved.pop_back();

    Index first_after = rows;
    for (Index left = length_of(moved); left > 0;)
      left -= std::isnan(record_.values[--first_after]) ? 0 : 1;
    Index location = first_after;
    while (std::isnan(record_.values[location - 1])) --location;
    record_.alarm = {rows,
                     location,
                     first_after,
                     upwards,
                     2 * standardise(moved).centre,
                     spread_of(moved) / usual_spread_};
  }

  bool of_variance_;
  Baseline baseline_;
  Frame frame_;
  Forecast<double> forecast_;
  std::vector<Lookout> lookouts_;
  Record record_;
  double usual_spread_ = 0;  // Of the history.
};

}  // namespace

std::unique_ptr<Watcher> make_watcher(const WatchRule& rule, const Baseline& baseline,
                                      const Values& history, const Values& times) {
  return std::make_unique<LiveWatcher>(rule, baseline, history, times);
}

}  // namespace breakstat
