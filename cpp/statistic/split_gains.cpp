#include "statistic/split_gains.hpp"

namespace breakstat {

SplitGains::SplitGains(const Regressors& columns, bool intercept, Index from, Index to)
    : from_(from),
      to_(std::max(from, to)),
      width_(length_of(columns) + (intercept ? 1 : 0)),
      forwards_(rotate(columns, from, 1)),
      backwards_(rotate(columns, to - 1, -1)) {}

std::vector<SplitGains::Rotation> SplitGains::rotate(const Regressors& columns, Index first,
                                                     Index direction) const {
  // A column that those before it have explained so far leaves only rounding error.
  constexpr double kRounding = 1e-10;
  std::vector<Rotation> rotations;
  resize_interruptibly(rotations, rows() * width_);
  Values triangle(width_ * width_);
  Values row(width_);
  const Index ones = width_ - length_of(columns);
  for (Index i = 0; i < rows(); ++i) {
    if (i % kRowsPerPoll == 0) poll_interrupt_after(kRowsPerPoll * width_ * width_);
    for (Index j = 0; j < width_; ++j)
      row[j] = j < ones ? 1 : columns[j - ones][first + direction * i];
    for (Index j = 0; j < width_; ++j) {
      double* const upper = &triangle[j * width_];
      if (upper[j] == 0 && abs(row[j]) < kRounding) continue;
      const double inverse = 1 / sqrt(square(upper[j]) + square(row[j]));
      const auto [cosine, sine] =
          rotations[i * width_ + j] = {upper[j] * inverse, row[j] * inverse};
      for (Index later = j; later < width_; ++later) {
        const double known = upper[later];
        upper[later] = cosine * known + sine * row[later];
        row[later] = cosine * row[later] - sine * known;
      }
    }
  }
  return rotations;
}

}  // namespace breakstat
