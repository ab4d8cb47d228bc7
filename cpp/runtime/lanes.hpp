// SIMD lanes. Each lane carries one resample. Code written for a type T with the functions below
// serves both the observed series (T = double) and a group of resamples (T = Lanes or Floats).
#pragma once

#include <xsimd/xsimd.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/compiler.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

// What is stored for a whole series takes at most 256 bits a row. Wider rows would double the
// memory of a call.
#if XSIMD_WITH_AVX512F
using RowSet = xsimd::fma3<xsimd::avx2>;
#else
using RowSet = xsimd::default_arch;
#endif

template <class Scalar>
using Row = xsimd::batch<Scalar, RowSet>;

using Lanes = Row<double>;
using LaneMask = Lanes::batch_bool_type;

// Resamples in single precision are read from a `SeriesStream`, and so can fill the widest
// registers.
using Floats = xsimd::batch<float>;

template <class T>
constexpr Index kWidth = T::size;
template <>
inline constexpr Index kWidth<double> = 1;

constexpr Index kLanes = kWidth<Lanes>;

template <class T>
using PerLane = std::array<T, kLanes>;

// Whether T carries the observed series, and not resamples.
template <class T>
constexpr bool kIsData = std::is_same_v<T, double>;

using std::abs;
using std::log;
using std::sqrt;

inline double larger(double a, double b) { return a < b ? b : a; }
inline double smaller(double a, double b) { return b < a ? b : a; }
inline double choose(bool condition, double yes, double no) { return condition ? yes : no; }
inline bool any(bool condition) { return condition; }
inline double mul_add(double a, double b, double c) { return a * b + c; }

inline Lanes larger(Lanes a, Lanes b) { return xsimd::max(a, b); }
inline Lanes smaller(Lanes a, Lanes b) { return xsimd::min(a, b); }
inline Lanes choose(LaneMask condition, Lanes yes, Lanes no) {
  return xsimd::select(condition, yes, no);
}
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return xsimd::fma(a, b, c); }

inline Floats larger(Floats a, Floats b) { return xsimd::max(a, b); }
inline Floats smaller(Floats a, Floats b) { return xsimd::min(a, b); }
inline Floats choose(Floats::batch_bool_type condition, Floats yes, Floats no) {
  return xsimd::select(condition, yes, no);
}
inline Floats mul_add(Floats a, Floats b, Floats c) { return xsimd::fma(a, b, c); }

template <class T>
T square(T value) {
  return value * value;
}

// Lanes lie side by side in memory: lane l of element t is scalars(values)[t * kLanes + l].
template <class Scalar, class Set>
Scalar* scalars(xsimd::batch<Scalar, Set>* values) {
  return reinterpret_cast<Scalar*>(values);
}
template <class Scalar, class Set>
const Scalar* scalars(const xsimd::batch<Scalar, Set>* values) {
  return reinterpret_cast<const Scalar*>(values);
}

inline double lane_of(double value, Index /*lane*/) { return value; }
template <class Scalar, class Set>
Scalar lane_of(const xsimd::batch<Scalar, Set>& values, Index lane) {
  return scalars(&values)[lane];
}

namespace detail {
template <class T, class Function, std::size_t... kLane>
T from_lanes(const Function& value, std::index_sequence<kLane...> /*lanes*/) {
  return T(static_cast<typename T::value_type>(value(static_cast<Index>(kLane)))...);
}
}  // namespace detail

// The T whose lane l holds value(l).
template <class T = Lanes, class Function>
T from_lanes(const Function& value) {
  if constexpr (std::is_same_v<T, double>) {
    return value(0);
  } else {
    return detail::from_lanes<T>(value, std::make_index_sequence<kWidth<T>>());
  }
}

// A register holds one row of a group, or neighbouring values of a single series.
template <class T>
using Register = std::conditional_t<kIsData<T>, Lanes, T>;

template <class T>
constexpr Index kInRegister = kIsData<T> ? kLanes : 1;

inline Lanes load_register(const double* values) { return Lanes::load_unaligned(values); }
inline void store_register(Lanes values, double* out) { values.store_unaligned(out); }

template <class T>
T load_register(const T* row) {
  return *row;
}

template <class T>
void store_register(T row, T* out) {
  *out = row;
}

// Any further lanes repeat those of the row.
inline Floats widen(Row<float> row) {
#if XSIMD_WITH_AVX512F
  return _mm512_broadcast_f32x8(row);
#else
  return row;
#endif
}

// `kCount` values of one kind and then as many of another. Loading from inside them gives a mask
// that switches at any lane.
template <class T, std::size_t kCount>
constexpr std::array<T, 2 * kCount> two_runs(T first, T second) {
  std::array<T, 2 * kCount> values{};
  for (std::size_t i = 0; i < 2 * kCount; ++i) values[i] = i < kCount ? first : second;
  return values;
}

// Copies one series into each lane. The last tile may overlap the one before it.
inline void interleave(PerLane<const double*> series, Span<Lanes> out) {
  const auto copy_tile = [&](Index t) {
    PerLane<Lanes> tile;
    for (Index lane = 0; lane < kLanes; ++lane) {
      tile[lane] = Lanes::load_unaligned(series[lane] + t);
    }
    xsimd::transpose(tile.data(), tile.data() + kLanes);
    for (Index row = 0; row < kLanes; ++row) out[t + row] = tile[row];
  };
  const Index last = out.size() - kLanes;
  for (Index t = 0; t < last; t += kLanes) copy_tile(t);
  if (last >= 0) return copy_tile(last);
  for (Index t = 0; t < out.size(); ++t)
    out[t] = from_lanes([&](Index lane) { return series[lane][t]; });
}

// The other way.
inline void separate(View<Lanes> group, PerLane<double*> series) {
  Index t = 0;
  for (; t + kLanes <= group.size(); t += kLanes) {
    PerLane<Lanes> tile;
    for (Index row = 0; row < kLanes; ++row) tile[row] = group[t + row];
    xsimd::transpose(tile.data(), tile.data() + kLanes);
    for (Index lane = 0; lane < kLanes; ++lane) tile[lane].store_unaligned(series[lane] + t);
  }
  for (; t < group.size(); ++t) {
    for (Index lane = 0; lane < kLanes; ++lane) series[lane][t] = lane_of(group[t], lane);
  }
}

// The first `count` lanes, one series after another.
inline void write_lanes(View<Lanes> group, Index count, double* out) {
  PerLane<double*> series{};
  for (Index lane = 0; lane < count; ++lane) series[lane] = out + lane * group.size();
  if (count == kLanes) return separate(group, series);
  for (Index lane = 0; lane < count; ++lane) {
    for (Index t = 0; t < group.size(); ++t) series[lane][t] = lane_of(group[t], lane);
  }
}

// The sum of term(t) over from <= t < to, in four chains that hide the latency of an addition.
template <class Term>
auto sum_over(Index from, Index to, const Term& term) {
  using T = std::decay_t<decltype(term(from))>;
  T a(0.0);
  T b(0.0);
  T c(0.0);
  T d(0.0);
  Index t = from;
  for (; t + 4 <= to; t += 4) {
    a += term(t);
    b += term(t + 1);
    c += term(t + 2);
    d += term(t + 3);
  }
  for (; t < to; ++t) a += term(t);
  return (a + b) + (c + d);
}

// The same for plain arithmetic on one long series. Its chains fill SIMD registers, and add up to
// the same bits at any width.
template <class Term>
double sum_along(Index from, Index to, const Term& term) {
  constexpr Index kRun = 4;
  std::array<double, kRun> a{};
  std::array<double, kRun> b{};
  std::array<double, kRun> c{};
  std::array<double, kRun> d{};
  const auto add = [&](std::array<double, kRun>& chains, Index first) {
#pragma omp simd
    for (int j = 0; j < kRun; ++j) chains[j] += term(first + j);
  };
  for (; from + 4 * kRun <= to; from += 4 * kRun) {
    add(a, from);
    add(b, from + kRun);
    add(c, from + 2 * kRun);
    add(d, from + 3 * kRun);
  }
  for (; from + kRun <= to; from += kRun) add(a, from);
  for (int j = 0; j < kRun; ++j) a[j] = (a[j] + b[j]) + (c[j] + d[j]);
  for (; from < to; ++from) a[0] += term(from);
  return (a[0] + a[2]) + (a[1] + a[3]);
}

// Whichever of the two suits the terms.
template <class Term>
auto sum_terms(Index from, Index to, const Term& term) {
  if constexpr (kIsData<std::decay_t<decltype(term(from))>>) {
    return sum_along(from, to, term);
  } else {
    return sum_over(from, to, term);
  }
}

template <class T>
T total_of(View<T> x) {
  return sum_terms(0, x.size(), [x](Index t) { return x[t]; });
}

template <class T>
T mean(View<T> x) {
  return total_of(x) / static_cast<double>(x.size());
}

template <class T>
void subtract_mean(Span<T> x) {
  const T centre = mean<T>(x);
  for (T& value : x) value -= centre;
}

template <class T>
T sum_of_squares(View<T> x, T centre) {
  return sum_terms(0, x.size(), [x, centre](Index t) { return square(x[t] - centre); });
}

// Writes the sums of the first 0, 1, ... terms. Taking two at a time halves the chain of additions.
template <class T, class Term>
void write_running_sums(Span<T> sums, const Term& term) {
  T sum = sums[0] = 0.0;
  Index k = 1;
  for (; k + 1 < sums.size(); k += 2) {
    const T one = term(k - 1);
    const T both = one + term(k);
    sums[k] = sum + one;
    sums[k + 1] = sum += both;
  }
  if (k < sums.size()) sums[k] = sum + term(k - 1);
}

// The least and the largest value, passing over NaNs.
inline std::pair<double, double> value_range(View<double> x) {
  const auto take = [](auto& low, auto& high, auto value) {
    low = choose(value < low, value, low);
    high = choose(value > high, value, high);
  };
  std::array<Lanes, 2> lows{HUGE_VAL, HUGE_VAL};  // Two chains hide the latency.
  std::array<Lanes, 2> highs{-HUGE_VAL, -HUGE_VAL};
  Index t = 0;
  for (; t + 2 * kLanes <= x.size(); t += 2 * kLanes) {
    take(lows[0], highs[0], Lanes::load_unaligned(&x[t]));
    take(lows[1], highs[1], Lanes::load_unaligned(&x[t + kLanes]));
  }
  double low = xsimd::reduce_min(smaller(lows[0], lows[1]));
  double high = xsimd::reduce_max(larger(highs[0], highs[1]));
  for (; t < x.size(); ++t) take(low, high, x[t]);
  return {low, high};
}

// The first position from `from` on whose value is at least `bar`, or the size if there is none.
inline Index find_at_least(View<double> x, double bar, Index from = 0) {
  while (from + kLanes <= x.size() && !any(Lanes::load_unaligned(&x[from]) >= Lanes(bar))) {
    from += kLanes;
  }
  while (from < x.size() && !(x[from] >= bar)) ++from;
  return from;
}

// Calls body(std::integral_constant<Index, count>) for a run-time count in 1 ... kMost, so that a
// short inner loop can be unrolled into registers.
template <Index kMost, class Body>
void with_constant(Index count, const Body& body) {
  if constexpr (kMost > 1) {
    if (count < kMost) return with_constant<kMost - 1>(count, body);
  }
  body(std::integral_constant<Index, kMost>());
}

}  // namespace breakstat
