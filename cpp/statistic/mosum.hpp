// The studentised moving sums at one bandwidth.
#pragma once

#include "noise/model_covariance.hpp"
#include "noise/yule_walker.hpp"
#include "statistic/local_variance.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

struct MosumDesign {
  const MovingSum& sums;
  const MosumVariance& variance;
  View<double> covariance_weights;  // For a fitted variance.
  View<double> known_variances;     // The data's, if they differ between the locations 0 ... n.
};

// A local variance and the transform of another kernel need double precision. So does the recursion
// of a wide polynomial, which loses digits with its width. A long series would take twice the
// memory.
inline bool reads_floats(const MosumDesign& design, Index n) {
  constexpr Index kLongest = 1 << 14;
  constexpr Index kWidest = 128;
  const MovingSum& sums = design.sums;
  return design.variance.kind != MosumVariance::Kind::kLocal && n <= kLongest &&
         (sums.is_flat() || (sums.is_polynomial() && sums.bandwidth() <= kWidest));
}

// Each method returns the largest |difference| / deviation, and fills `path`, which is indexed by
// location, unless it is empty.
template <class T>
class WindowScan {
 public:
  explicit WindowScan(const MosumDesign& design)
      : sums_(&design.sums), local_(design.variance, design.sums.bandwidth()) {}

  T with_local_variance(View<T> x, Span<T> path = {}) {
    local_.estimate(x);
    return local_.with_estimates([&](auto at) { return with_variances(x, at, path); });
  }

  template <class Variance>
  T with_variances(View<T> x, Variance variance_at, Span<T> path = {}) {
    const double inverse = 1 / sums_->energy();
    const auto ratio = [=](T difference, Index k) { return square(difference) / variance_at(k); };
    if (path.empty()) return sqrt(inverse * largest(x, ratio));
    return largest(
        x, [=](T difference, Index k) { return path[k] = sqrt(inverse * ratio(difference, k)); });
  }

  T with_variance(View<T> x, T variance, Span<T> path = {}) {
    const T inverse = 1.0 / sqrt(larger(variance, T(kVarianceFloor)) * sums_->energy());
    if (path.empty() && sums_->is_flat()) return inverse * sums_->largest_flat_difference(x);
    if (path.empty()) {
      return inverse * largest(x, [](T difference, Index /*k*/) { return abs(difference); });
    }
    return largest(x, [=](T difference, Index k) { return path[k] = abs(difference) * inverse; });
  }

 private:
  template <class Term>
  T largest(View<T> x, Term term) {
    sums_->differences(x, differences_);
    const View<T> differences = differences_;
    const Index last = x.size() - sums_->bandwidth();
    T even = term(differences[last], last);
    T odd(0.0);
    for (Index k = sums_->bandwidth(); k < last; k += 2) {
      even = larger(even, term(differences[k], k));
      odd = larger(odd, term(differences[k + 1], k + 1));
    }
    return larger(even, odd);
  }

  const MovingSum* sums_;
  LocalVariance<T> local_;
  std::vector<T> differences_;
};

// One long series with local variances gains from SIMD too, if each lane takes another stretch of
// it. Returns nothing where it would not.
std::optional<double> scan_in_stretches(const MosumDesign& design, View<double> x, Values& path);

template <class T>
class Mosum {
 public:
  Mosum(const MosumDesign& design, const Studentiser& studentiser, double /*tolerance*/)
      : design_(design), studentiser_(studentiser), scan_(design) {}

  T operator()(const SeriesStream<T>& stream, Values* path = nullptr) {
    const View<T> x = whole_(stream, 0, stream.size());
    Span<T> out;
    if constexpr (kIsData<T>) {
      if (const auto largest = scan_in_stretches(design_, x, *path)) return *largest;
      out = *path = undefined_path(x.size());
      if (const View<double> known = design_.known_variances; !known.empty()) {
        return scan_.with_variances(x, [known](Index k) { return known[k]; }, out);
      }
    }
    if (design_.variance.kind == MosumVariance::Kind::kLocal)
      return scan_.with_local_variance(x, out);
    return scan_.with_variance(x, variance_of(x), out);
  }

  static double unit() { return 1; }

 private:
  T variance_of(View<T> x) {
    if (studentiser_.kind == Studentiser::Kind::kKnown) return studentiser_.value;
    if (studentiser_.kind == Studentiser::Kind::kBlocks)
      return moments_of<T>(x, studentiser_).variance;
    // The variance that gives each difference its exact deviation under an autoregression.
    if (!model_) model_.emplace(studentiser_.orders, x.size());
    fit_noise<T>(*model_, x, studentiser_);
    const View<double> weights = design_.covariance_weights;
    model_autocovariances(*model_, weights.size() - 1, covariances_);
    return sum_over(0, length_of(covariances_),
                    [&](Index h) { return covariances_[h] * weights[h]; }) /
           design_.sums.energy();
  }

  MosumDesign design_;
  Studentiser studentiser_;
  WindowScan<T> scan_;
  ChannelReader<T> whole_;
  std::optional<YuleWalker<T>> model_;
  std::vector<T> covariances_;
};

}  // namespace breakstat
