#include "simulate/simulate.hpp"

#include <cmath>

#include "runtime/memory.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

// With variance 1 wherever there is a variance.
double draw_innovation(const Regime& regime, Stream& stream) {
  if (regime.innovations == Innovations::kNormal) return draw_normal(stream);
  const double u = stream.uniform() - 0.5;
  if (regime.innovations == Innovations::kCauchy) return std::tan(kPi * u);
  if (regime.innovations == Innovations::kLaplace) {
    return std::copysign(std::log(stream.uniform()) / std::sqrt(2.0), u);
  }
  // Bailey (1994).
  const double df = regime.df;
  return std::sin(kPi * u) *
         std::sqrt((df > 2 ? df - 2 : df) * std::expm1(-2 / df * std::log(stream.uniform())));
}

Index draw_category(const Values& probabilities, Stream& stream) {
  double rest = stream.uniform();
  Index category = 0;
  while (category + 1 < length_of(probabilities) && (rest -= probabilities[category]) >= 0) {
    ++category;
  }
  return category;
}

// The latest values, the newest first. Each is stored twice, so that they always lie in a row.
class History {
 public:
  explicit History(Index length) : length_(std::max<Index>(length, 1)), values_(2 * length_) {}

  void push(double value) {
    newest_ = (newest_ == 0 ? length_ : newest_) - 1;
    values_[newest_] = values_[newest_ + length_] = value;
  }

  void clear() { std::fill(values_.begin(), values_.end(), 0.0); }
  double latest() const { return values_[newest_]; }

  double weighted(const Values& coefficients) const {
    double sum = 0;
    for (Index j = 0; j < length_of(coefficients); ++j) {
      sum += coefficients[j] * values_[newest_ + j];
    }
    return sum;
  }

 private:
  Index length_;
  Values values_;
  Index newest_ = 0;
};

// The regimes before a start, each with its number of steps, the latest first.
using Past = std::vector<std::pair<Index, Index>>;

// A chain is followed back in time, so that the series starts in the law of the mixture and not in
// that of its first regime.
Past draw_past(const Layout& layout, Index first, Stream stream) {
  if (layout.chain.empty()) return {{first, layout.regimes[first].burn_in}};
  Index steps = 0;
  for (const Regime& regime : layout.regimes) steps = std::max(steps, regime.burn_in);
  const Values& stationary = layout.chain[0];
  Values chances(stationary.size());
  Past past{{first, 0}};
  for (Index t = 0; t < steps; ++t) {
    if (t % 8192 == 8191) poll_interrupt();
    const Index later = past.back().first;
    for (Index r = 0; r < length_of(chances); ++r) {
      chances[r] = stationary[r] * layout.chain[1 + r][later] / stationary[later];
    }
    if (const Index regime = draw_category(chances, stream); regime != later) {
      past.emplace_back(regime, 0);
    }
    ++past.back().second;
  }
  return past;
}

class Channel {
 public:
  // Every channel of a series has its own copy of the same `shared` stream.
  Channel(const Layout& layout, Index memory, Stream own, Stream shared)
      : common_(layout.common_deviation),
        values_(memory),
        errors_(memory),
        own_(own),
        shared_(shared) {}

  // Starts afresh, and runs through the regimes of the past.
  void burn_in(const Layout& layout, const Past& past) {
    values_.clear();
    errors_.clear();
    const Regime& earliest = layout.regimes[past.back().first];
    variance_ = earliest.omega / (1 - earliest.alpha - earliest.beta);
    for (auto spell = past.rbegin(); spell != past.rend(); ++spell) {
      for (Index t = 0; t < spell->second; ++t) next(layout.regimes[spell->first]);
    }
  }

  double next(const Regime& regime) {
    if (++steps_ % 8192 == 0) poll_interrupt();
    const bool varies = regime.alpha > 0 || regime.beta > 0;
    variance_ =
        regime.omega +
        (varies ? regime.alpha * errors_.latest() * errors_.latest() + regime.beta * variance_ : 0);
    const double error = std::sqrt(variance_) * draw_innovation(regime, own_);
    const Values& ar = values_.latest() > regime.threshold ? regime.ar_above : regime.ar;
    double value = values_.weighted(ar) + errors_.weighted(regime.ma) + error;
    if (common_ > 0) value += common_ * draw_normal(shared_);
    values_.push(value);
    errors_.push(error);
    return regime.mean + regime.scale * value;
  }

 private:
  double common_;
  History values_;
  History errors_;
  double variance_ = 1;
  Stream own_;
  Stream shared_;
  Index steps_ = 0;
};

struct Schedule {
  Indices changes;
  Indices regimes;
};

Schedule draw_schedule(const Layout& layout, Stream stream) {
  Schedule schedule{layout.changes, {}};
  if (layout.chain.empty()) {
    for (Index r = 0; r < length_of(layout.regimes); ++r) schedule.regimes.push_back(r);
    return schedule;
  }
  schedule.regimes.push_back(draw_category(layout.chain[0], stream));
  for (Index t = 1; t < layout.length; ++t) {
    if (t % 8192 == 0) poll_interrupt();
    const Index regime = draw_category(layout.chain[1 + schedule.regimes.back()], stream);
    if (regime == schedule.regimes.back()) continue;
    schedule.changes.push_back(t);
    schedule.regimes.push_back(regime);
  }
  return schedule;
}

}  // namespace

Simulation simulate(const Layout& layout, const Run& run) {
  Index memory = 0;
  for (const Regime& regime : layout.regimes) {
    memory =
        std::max({memory, length_of(regime.ar), length_of(regime.ar_above), length_of(regime.ma)});
  }
  Simulation simulation;
  resize_interruptibly(simulation.values,
                       length_of(run.series_numbers) * layout.channels * layout.length);
  const auto all_changes = for_each_series(run, [&](Index j, const Job& job) {
    const Schedule schedule = draw_schedule(layout, Stream(job.key.child(-1)));
    for (Index c = 0; c < layout.channels; ++c) {
      poll_interrupt();
      Channel channel(layout, memory, Stream(job.key.child(c)), Stream(job.key.child(-2)));
      double* const out = &simulation.values[(j * layout.channels + c) * layout.length];
      for (Index part = 0, t = 0; part < length_of(schedule.regimes); ++part) {
        const Regime& regime = layout.regimes[schedule.regimes[part]];
        if (part == 0 || layout.restart) {
          channel.burn_in(layout,
                          draw_past(layout, schedule.regimes[part], Stream(job.key.child(-3))));
        }
        const Index end =
            part < length_of(schedule.changes) ? schedule.changes[part] : layout.length;
        for (; t < end; ++t) out[t] = channel.next(regime);
      }
      for (Index t = 0; t < length_of(layout.added); ++t) out[t] += layout.added[t];
    }
    return schedule.changes;
  });
  for (const Indices& changes : all_changes) {
    simulation.counts.push_back(length_of(changes));
    simulation.changes.insert(simulation.changes.end(), changes.begin(), changes.end());
  }
  return simulation;
}

}  // namespace breakstat
