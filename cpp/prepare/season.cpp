#include "prepare/season.hpp"

#include <complex>

#include "model/stretch.hpp"
#include "noise/quantile.hpp"
#include "noise/whitening.hpp"
#include "noise/yule_walker.hpp"
#include "prepare/outliers.hpp"
#include "runtime/fft.hpp"
#include "runtime/normal.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

using Wave = std::complex<double>;

Wave wave_at(double frequency, double time) {
  const double turns = frequency * time;
  return std::polar(1.0, 2 * kPi * (turns - std::floor(turns)));
}

// The innovations around a line, with the few large ones that steps and spikes leave pulled in.
Values tame_innovations(View<double> series, View<double> times) {
  const auto time = [times](Index t) { return times.empty() ? static_cast<double>(t) : times[t]; };
  Regressors line(1);
  line[0] = tabulate(series.size(), time);
  Values x = standardise(winsorise(series)).values;
  Stretch<1>::remove(line, x, 0, series.size(), kEvenSizes, x);
  const Autoregression noise =
      fit_yule_walker(x, {1, std::min<Index>(3, order_range(series.size()).highest)});
  whiten<double>(x, noise.coefficients);
  pull_in(x);
  return x;
}

// The sums of x[t] exp(2 pi i f (last - t)) for a few frequencies at once, by Goertzel's (1958)
// recursion.
struct WaveSums {
  using Wide = xsimd::batch<double>;
  static constexpr Index kChains = 5;  // They hide the latency, and still fit the registers.
  static constexpr Index kTogether = kChains * kWidth<Wide>;
  using Chains = std::array<Wide, kChains>;

  Chains sine;
  Chains cosine;

  explicit WaveSums(View<double> frequencies) {
    for (Index c = 0; c < kChains; ++c) {
      std::tie(sine[c], cosine[c]) = xsimd::sincos(from_lanes<Wide>([&](Index lane) {
        return 2 * kPi * frequencies[std::min(c * kWidth<Wide> + lane, frequencies.size() - 1)];
      }));
    }
  }

  std::array<Wave, kTogether> operator()(View<double> x) const {
    Chains twice;
    Chains latest;
    Chains before;
    for (Index c = 0; c < kChains; ++c) twice[c] = 2.0 * cosine[c];
    latest.fill(0.0);
    before.fill(0.0);
    // The two take turns, which spares the copies.
    if (x.size() % 2 == 1) latest.fill(x[0]);
    for (Index t = x.size() % 2; t < x.size(); t += 2) {
      for (Index c = 0; c < kChains; ++c) {
        before[c] = xsimd::fma(twice[c], latest[c], x[t] - before[c]);
        latest[c] = xsimd::fma(twice[c], before[c], x[t + 1] - latest[c]);
      }
    }
    std::array<Wave, kTogether> sums;
    for (Index c = 0; c < kChains; ++c) {
      const Wide real = latest[c] - cosine[c] * before[c];
      const Wide imaginary = sine[c] * before[c];
      for (Index lane = 0; lane < kWidth<Wide>; ++lane)
        sums[c * kWidth<Wide> + lane] = {lane_of(real, lane), lane_of(imaginary, lane)};
    }
    return sums;
  }
};

// The periodogram at any frequencies, from the runs in which time moves on by one step. Long runs
// are cut, since the recursion loses digits.
Values powers_at(View<double> x, View<double> times, View<double> frequencies) {
  Values powers;
  powers.reserve(frequencies.size());
  for (Index first = 0; first < frequencies.size(); first += WaveSums::kTogether) {
    const View<double> some =
        frequencies.slice(first, std::min(first + WaveSums::kTogether, frequencies.size()));
    const WaveSums sums_of(some);
    std::array<Wave, WaveSums::kTogether> totals{};
    for (Index from = 0, to = 0; from < x.size(); from = to) {
      const Index end = std::min((from / kLongSeries + 1) * kLongSeries, x.size());
      if (from % kLongSeries == 0 && from > 0) poll_interrupt();
      for (to = times.empty() ? end : from + 1; to < end && times[to] == times[to - 1] + 1;) ++to;
      const auto sums = sums_of(x.slice(from, to));
      // Only the phases between runs count, so they are measured back from the last value.
      const double ago =
          times.empty() ? static_cast<double>(x.size() - to) : times[x.size() - 1] - times[to - 1];
      for (Index h = 0; h < some.size(); ++h)
        totals[h] += ago == 0 ? sums[h] : sums[h] * wave_at(some[h], ago);
    }
    for (Index h = 0; h < some.size(); ++h) powers.push_back(std::norm(totals[h]));
  }
  return powers;
}

// The periodogram of a series that is padded with zeros. Each lane transforms every `kLanes`th
// value, and the last step of Cooley and Tukey (1965) joins them.
Values padded_periodogram(View<double> x, Index length) {
  const Index rows = length / kLanes;
  std::vector<Lanes> parts(rows, Lanes(0.0));
  std::copy(x.begin(), x.end(), scalars(parts.data()));
  RealFft(rows).forward(parts);

  const auto [sine, cosine] = xsimd::sincos(from_lanes([=](Index lane) {
    return -2 * kPi * static_cast<double>(lane) / static_cast<double>(length);
  }));
  const xsimd::batch<Wave, RowSet> turn(cosine, sine);
  xsimd::batch<Wave, RowSet> twiddle(Lanes(1.0));
  Values power = zeros(length / 2);
  for (Index j = 1, k = 1; j < length / 2; ++j, k = k + 1 < rows ? k + 1 : 0) {
    const Index own = std::min(k, rows - k);
    const Lanes imaginary = own == 0 || 2 * own == rows ? Lanes(0.0) : parts[2 * own];
    twiddle *= turn;
    const auto terms = twiddle * decltype(turn)(parts[std::max<Index>(2 * own - 1, 0)],
                                                own == k ? imaginary : -imaginary);
    power[j] = square(xsimd::reduce_add(terms.real())) + square(xsimd::reduce_add(terms.imag()));
  }
  return power;
}

// The start of a series on an even grid of time, with 0 in its gaps.
Values on_grid(View<double> x, View<double> times) {
  constexpr Index kLongest = 4 * kLongSeries;
  if (times.empty()) return copy_of(x.first(std::min(x.size(), kLongest)));
  Values grid;
  for (Index t = 0; t < x.size(); ++t) {
    const double place = std::round(larger(times[t] - times[0], 0.0));
    if (place >= static_cast<double>(std::min(4 * x.size(), kLongest))) break;
    grid.resize(std::max(grid.size(), static_cast<std::size_t>(place) + 1));
    grid[static_cast<std::size_t>(place)] = x[t];
  }
  return grid;
}

}  // namespace

Index Season::size() const {
  Index count = 2 * length_of(frequencies);
  for (const Pattern& pattern : patterns) count += std::max<Index>(length_of(pattern.edges), 1);
  return count;
}

Regressors Season::columns(View<double> times) const {
  Regressors all = wave_columns(frequencies, times);
  for (const Pattern& pattern : patterns) {
    const Index cells = length_of(pattern.table);
    const Indices phases = tabulate(
        times.size(), [&](Index t) { return phase_cell(times[t], pattern.period, cells); });
    const auto add = [&](const Values& table) {
      const Values shape = standardise(table).values;
      all.push_back(tabulate(times.size(), [&](Index t) { return shape[phases[t]]; }));
    };
    if (pattern.edges.empty()) add(pattern.table);
    Index from = 0;
    for (const Index to : pattern.edges) {
      add(tabulate(cells, [=](Index c) { return from <= c && c < to ? 1.0 : 0.0; }));
      from = to;
    }
  }
  return all;
}

Season Season::up_to(double longest) const {
  Season part;
  for (const double period : periods) {
    if (period <= longest) part.periods.push_back(period);
  }
  for (const double frequency : frequencies) {
    const auto owns = [=](double period) {
      return abs(std::remainder(frequency * period, 1)) < 1e-9;
    };
    if (std::any_of(part.periods.begin(), part.periods.end(), owns))
      part.frequencies.push_back(frequency);
  }
  for (const Pattern& pattern : patterns) {
    if (pattern.period <= longest) part.patterns.push_back(pattern);
  }
  return part;
}

Values harmonics_of(double period, Index count) {
  return tabulate(count, [=](Index h) { return static_cast<double>(h + 1) / period; });
}

Season Season::as_waves(Index n) const {
  constexpr Index kMostHarmonics = 96;
  constexpr Index kMostValues = 10'000'000;  // In the cosines of one period, for time and memory.
  Season waves{periods, frequencies};
  for (const auto& [period, table, edges, variance] : patterns) {
    const auto cells = static_cast<double>(table.size());
    const Index most = std::min({length_of(table) / 2, kMostHarmonics, n / 8, kMostValues / n});
    Values gains = powers_at(table, {}, harmonics_of(cells, most));
    for (double& gain : gains) gain *= 2 / square(cells) / variance;
    waves.merge(
        {{}, harmonics_of(period, weigh_harmonics(gains, Tuning::kPenaltyOfFitting).harmonics)});
  }
  return waves;
}

void Season::merge(const Season& other) {
  for (const auto field : {&Season::periods, &Season::frequencies}) {
    Values& all = this->*field;
    all.insert(all.end(), (other.*field).begin(), (other.*field).end());
    std::sort(all.begin(), all.end());
    all.erase(
        std::unique(all.begin(), all.end(), [](double a, double b) { return b - a < 1e-9 * b; }),
        all.end());
  }
}

Regressors wave_columns(View<double> frequencies, View<double> times) {
  Regressors columns;
  for (const double frequency : frequencies) {
    Values sines = zeros(times.size());
    columns.push_back(tabulate(times.size(), [&](Index t) {
      const Wave wave = wave_at(frequency, times[t]);
      sines[t] = wave.imag();
      return wave.real();
    }));
    columns.push_back(std::move(sines));
  }
  return columns;
}

Support weigh_harmonics(View<double> gains, double penalty) {
  Support best;
  double evidence = 0;
  for (Index h = 0; h < gains.size(); ++h) {
    evidence += gains[h] - penalty;
    if (evidence > best.evidence) best = {evidence, h + 1};
  }
  return best;
}

Values screen_periods(View<double> x, View<double> times, View<double> periods, double trace) {
  // The autoregression makes the innovations far too quiet where the series is loud: at a strong
  // season, and at low frequencies around a step. So a first harmonic is also held against its
  // neighbours.
  constexpr std::array kNeighbours{-3.0, -2.0, -1.0, 1.0, 2.0, 3.0};
  const auto count_of = [](double period) {
    return static_cast<Index>(smaller(period / 2, double{Tuning::kLongHarmonics}));
  };
  const auto n = static_cast<double>(x.size());
  const double span = times.empty() ? n : abs(times[x.size() - 1] - times[0]) + 1;
  Values frequencies;
  frequencies.reserve(periods.size() * (Tuning::kLongHarmonics + kNeighbours.size()));
  for (const double period : periods) {
    for (Index h = 1; h <= count_of(period); ++h)
      frequencies.push_back(static_cast<double>(h) / period);
    for (const double offset : kNeighbours) frequencies.push_back(1 / period + offset / span);
  }

  const Values innovations = tame_innovations(x, times);
  const Values powers = powers_at(innovations, times, frequencies);
  const double usual = n * autocovariance(innovations, 0);
  Values traced;
  const double* own = powers.data();
  for (const double period : periods) {
    const View<double> near(own + count_of(period), length_of(kNeighbours));
    const Values gains = tabulate(count_of(period), [&](Index h) {
      const double noise = h > 0 ? usual : smaller(usual, mean(near) / Tuning::kTrustInNeighbours);
      return 2 * own[h] / larger(noise, n * kExactFit);
    });

    if (weigh_harmonics(gains).evidence > trace) traced.push_back(period);
    own = near.end();
  }
  return traced;
}

void pull_in(Span<double> innovations) {
  for (int pass = 0; pass < 2; ++pass) {
    subtract_mean<double>(innovations);
    const double bound =
        Tuning::kMeanDeviations *
        sum_along(0, innovations.size(), [&](Index t) { return abs(innovations[t]); }) /
        static_cast<double>(innovations.size());
    for (double& value : innovations) value = smaller(larger(value, -bound), bound);
  }
}

double find_cycle(View<double> whole, View<double> times, const CycleRule& rule) {
  const Values x = on_grid(whole, times);
  const Index n = length_of(x);
  if (n < 2 * Tuning::kAroundPeak || autocovariance(x, 0) < kExactFit) return 0;
  constexpr Index kMostLanes = 4;
  static_assert(kMostLanes % kLanes == 0);
  const Index length = kMostLanes * fast_fft_length(divide_up(2 * n, kMostLanes));
  const Values power = padded_periodogram(x, length);
  const Index high = length_of(power) - 1;
  const Index width = Tuning::kAroundPeak * length / n;

  const auto is_clear = [&](Index peak) {
    if (power[peak] <= larger(power[peak - 1], power[peak + 1])) return false;
    const Index reach = std::min(width, peak - 1);
    const Index count = std::min(peak + reach, high) - (peak - reach);
    // The median of the neighbours, over log 2, is the noise. The factor allows for its error.
    const double bound =
        power[peak] * log(2.0) / (2 * (log(static_cast<double>(n)) + Tuning::kClearPeak));
    const auto is_below = [=, near = &power[peak - reach]](Index j) {
      return near[j] < bound ? 1.0 : 0.0;
    };
    return 2 * sum_along(0, count, is_below) > static_cast<double>(count);
  };
  Index peak = 0;
  double highest = rule.least_share * static_cast<double>(n) * dot(x.data(), x.data(), n) / 2;
  for (Index from = rule.fewest_turns * length / n; from < high; from += width / 2) {
    const View<double> part = View<double>(power).slice(from, std::min(from + width / 2, high));
    const Index own = from + find_at_least(part, value_range(part).second);
    if (power[own] > highest && is_clear(own)) highest = power[peak = own];
  }
  if (peak == 0) return 0;
  for (Index j = std::max(peak - width / 2, peak * 3 / 4); j < std::min(peak + width / 2, high);
       ++j) {
    if (std::abs(j - peak) > length / n && rule.least_lead * power[j] > highest) return 0;
  }

  const double curvature = 2 * power[peak] - power[peak - 1] - power[peak + 1];
  const double offset = 0.5 * (power[peak + 1] - power[peak - 1]) / curvature;
  const double period = static_cast<double>(length) / (static_cast<double>(peak) + offset);
  const double slip = abs(1 / std::round(period) - 1 / period) * static_cast<double>(n);
  return slip < Tuning::kHarmlessSlip ? std::round(period) : period;
}

}  // namespace breakstat
