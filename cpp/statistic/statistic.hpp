// What all statistics share. Each is a template S<T> that serves the data (T = double) and groups
// of resamples (T = Lanes), with
//
//   S(const Design&, const Studentiser&, double tolerance);
//   T operator()(Series<T> x, Values* path = nullptr);
//   double unit() const;  // Its rough size, against which ties near 0 are judged.
//
// The data's call asks for the path over the locations 0 ... n too. A statistic that takes a
// `const SeriesStream<T>&` in place of the series also gets resamples in single precision (T =
// Floats).
#pragma once

#include "runtime/series_stream.hpp"
#include "statistic/functional.hpp"

namespace breakstat {

// An overload for its design may say when such a statistic should get doubles all the same.
template <class Design>
bool reads_floats(const Design& /*design*/, Index /*n*/) {
  return true;
}

// A statistic may overwrite resamples, but not the data.
template <class T>
using Series = std::conditional_t<kIsData<T>, View<T>, Span<T>>;

inline Span<Lanes> writable(Span<Lanes> x, Values& /*scratch*/) { return x; }
inline Span<double> writable(View<double> x, Values& scratch) { return scratch = copy_of(x); }

template <class T>
T join(Functional functional, T total, T term) {
  return functional == Functional::kSum ? total + term : larger(total, term);
}

// The sum, or the largest, of the term(k) >= 0 for from <= k < to.
template <class Term>
auto condense(Functional functional, Index from, Index to, const Term& term) {
  decltype(term(from)) total(0.0);
  for (Index k = from; k < to; ++k) total = join(functional, total, term(k));
  return total;
}

}  // namespace breakstat
