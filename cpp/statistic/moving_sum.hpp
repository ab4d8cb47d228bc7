// Kernel moving sums: Hušková and Slabý (2001), (6).
#pragma once

#include <optional>

#include "runtime/fft.hpp"
#include "runtime/watchdog.hpp"
#include "statistic/kernel.hpp"

namespace breakstat {

// Cuts the windows x[s ... s + G) into runs of G that all hold the value x[boundary - 1], and calls
// visit(first start, last start + 1, boundary). A window is then the end of one block plus the
// start of the next. Summing both outwards from that shared value needs no subtraction, so neither
// an offset nor a jump outside a window can cost it digits.
template <class Visit>
void for_each_run_of_windows(Index n, Index bandwidth, const Visit& visit) {
  for (Index first = 0; first + bandwidth <= n; first += bandwidth) {
    if (first % (1 << 16) < bandwidth && first > 0) poll_interrupt();
    visit(first, std::min(first + bandwidth, n - bandwidth + 1), first + bandwidth);
  }
}

class MovingSum {
 public:
  MovingSum(const Kernel& kernel, Index n);

  Index bandwidth() const { return length_of(kernel_.weights); }

  bool is_polynomial() const { return !fft_; }

  // The sum of all squared weights: the variance of a difference for white noise of variance 1.
  double energy() const { return energy_; }

  // The weights of that variance on the autocovariances at lags 0 ... 2 G - 1, for any noise.
  Values covariance_weights() const;

  // The weighted sum after location k less the one before it.
  double difference_at(View<double> x, Index k) const {
    return sum_over(0, bandwidth(),
                    [&](Index j) { return kernel_.weights[j] * (x[k + j] - x[k - 1 - j]); });
  }

  // Sets out[k] to that, for k = G ... n - G.
  template <class T>
  void differences(View<T> x, std::vector<T>& out) const {
    if constexpr (!std::is_same_v<T, Floats>) {
      if (fft_) return convolve(x, out);
    }
    resize_interruptibly(out, x.size() + bandwidth());
    with_constant<3>(length_of(kernel_.polynomial),
                     [&](auto terms) { recur<terms>(x, Span<T>(out)); });
  }

  // The largest absolute difference under a flat kernel, in one pass. A running sum loses digits
  // beside the largest value of the series, which matters only to a local variance.
  bool is_flat() const { return kernel_.polynomial.size() == 1; }

  template <class T>
  T largest_flat_difference(View<T> x) const {
    poll_interrupt_after(x.size());
    const Index width = bandwidth();
    const auto move = [=](Index k) { return (x[k + width] - x[k]) - (x[k] - x[k - width]); };
    T difference = sum_over(0, width, [=](Index t) { return x[t + width] - x[t]; });
    T largest = abs(difference);
    Index k = width;
    for (; k + 2 <= x.size() - width; k += 2) {
      const T first = move(k);
      const T between = difference + first;
      difference += first + move(k + 1);
      largest = larger(largest, larger(abs(between), abs(difference)));
    }
    if (k < x.size() - width) largest = larger(largest, abs(difference + move(k)));
    return largest * kernel_.weights[0];
  }

 private:
  using Coefficients = std::array<double, 3>;

  // Summing a series once, twice and three times weights the value at distance j by 1, j and
  // j (j + 1) / 2. These undo the differences of a polynomial kernel, which is a mix of the three.
  template <Index kTerms, class T>
  struct RepeatedSums {
    std::array<T, kTerms> sums;

    RepeatedSums() { sums.fill(T(0.0)); }

    void add(T value) {
      for (T& sum : sums) value = sum += value;
    }

    T mix(const Coefficients& coefficients, T total) const {
      for (Index q = 0; q < kTerms; ++q) total = mul_add(T(coefficients[q]), sums[q], total);
      return total;
    }
  };

  template <Index kTerms, class T>
  void recur(View<T> x, Span<T> out) const {
    const Index width = bandwidth();
    const Coefficients near = near_;
    const Coefficients far = far_;
    std::fill_n(out.begin(), width, T(0.0));
    // The window at s is the right one of location s, and the left one of location s + G.
    const auto fill_run = [=, total = total_](Index first, Index end, Index boundary) {
      const T anchor = x[boundary - 1];
      const T rise = first == 0 ? T(0.0) : (anchor - x[first - 1]) * total;
      RepeatedSums<kTerms, T> backward;
      for (Index s = boundary - 1; s >= first; --s) {
        backward.add(x[s] - anchor);
        out[s] = backward.mix(near, rise) - out[s];
        out[s + width] = backward.mix(far, T(0.0));
      }
      RepeatedSums<kTerms, T> forward;
      for (Index s = first + 1; s < end; ++s) {
        forward.add(x[s + width - 1] - anchor);
        out[s] = forward.mix(far, out[s]);
        out[s + width] = forward.mix(near, out[s + width]);
      }
    };
    for_each_run_of_windows(x.size(), width, fill_run);
  }

  template <class T>
  void convolve(View<T> x, std::vector<T>& out) const {
    const Index size = length_of(spectrum_);
    out.assign(x.begin(), x.end());
    out.resize(size, T(0.0));
    fft_->forward(out);  // NOLINT(bugprone-unchecked-optional-access)
    poll_interrupt();
    out[0] *= spectrum_[0];
    if (size % 2 == 0) out[size - 1] *= spectrum_[size - 1];
    for (Index i = 1; i + 1 < size; i += 2) {
      const T real = out[i] * spectrum_[i] - out[i + 1] * spectrum_[i + 1];
      out[i + 1] = out[i] * spectrum_[i + 1] + out[i + 1] * spectrum_[i];
      out[i] = real;
    }
    fft_->backward(out);  // NOLINT(bugprone-unchecked-optional-access)
    // Where the series is flat, the transforms leave rounding in place of an exact 0.
    const T rounding =
        1e-14 * total_ * sqrt(sum_of_squares(x, T(0.0)) / static_cast<double>(x.size()));
    for (T& value : out) value = choose(abs(value) < rounding, T(0.0), value);
  }

  Values circular_filter(Index size) const;

  const Kernel& kernel_;
  double total_ = 0;
  double energy_ = 0;
  Coefficients near_{};  // K(j / G), for sums that run towards the location.
  Coefficients far_{};   // K((G + 1 - j) / G), for sums that run away from it.
  std::optional<RealFft> fft_;
  Values spectrum_;
};

}  // namespace breakstat
