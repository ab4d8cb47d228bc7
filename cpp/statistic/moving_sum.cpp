#include "statistic/moving_sum.hpp"

namespace breakstat {

MovingSum::MovingSum(const Kernel& kernel, Index n) : kernel_(kernel) {
  total_ = mean<double>(kernel.weights) * static_cast<double>(bandwidth());
  energy_ = 2 * sum_of_squares<double>(kernel.weights, 0.0);
  if (kernel.polynomial.empty()) {
    const Index size = fast_fft_length(n);
    fft_.emplace(size);
    spectrum_ = circular_filter(size);
    fft_->forward(spectrum_);
    for (double& value : spectrum_) value /= static_cast<double>(size);
    return;
  }
  Coefficients c{};
  std::copy(kernel.polynomial.begin(), kernel.polynomial.end(), c.begin());
  const double step = 1 / static_cast<double>(bandwidth());
  const auto in_repeated_sums = [step](double c0, double c1, double c2) {
    return Coefficients{c0, step * (c1 - c2 * step), 2 * c2 * step * step};
  };
  const double mirror = 1 + step;
  near_ = in_repeated_sums(c[0], c[1], c[2]);
  far_ = in_repeated_sums(c[0] + mirror * (c[1] + mirror * c[2]), -c[1] - 2 * mirror * c[2], c[2]);
}

// Convolving with it gives the differences.
Values MovingSum::circular_filter(Index size) const {
  Values filter(size);
  for (Index j = 1; j <= bandwidth(); ++j) {
    filter[j] = -kernel_.weights[j - 1];
    filter[(size + 1 - j) % size] = kernel_.weights[j - 1];
  }
  return filter;
}

Values MovingSum::covariance_weights() const {
  const Index size = 2 * fast_fft_length(2 * bandwidth());
  const RealFft fft(size);
  Values weights = circular_filter(size);
  fft.forward(weights);
  weights.front() = square(weights.front());
  weights.back() = square(weights.back());
  for (Index i = 1; i + 1 < size; i += 2) {
    weights[i] = square(weights[i]) + square(std::exchange(weights[i + 1], 0.0));
  }
  fft.backward(weights);
  weights.resize(2 * bandwidth());
  for (double& weight : weights) weight *= 2 / static_cast<double>(size);  // Lags h and -h.
  weights[0] /= 2;
  return weights;
}

}  // namespace breakstat
