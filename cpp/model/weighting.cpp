#include "model/weighting.hpp"

#include <stdexcept>

namespace breakstat {
namespace {

Matrix as_matrix(const Values& entries) {
  const Index size = std::lround(sqrt(static_cast<double>(entries.size())));
  return Eigen::Map<const Matrix>(entries.data(), size, size);
}

// A given matrix for the standardised scores, as blocks on the diagonal. `scale` takes a score's
// unit to the factor on its row and its column.
template <class Scale>
std::vector<Matrix> standardised_blocks(const Dynamics& model, const Values& entries, Scale scale) {
  const Matrix given = as_matrix(entries);
  const Vector factors =
      model.units().unaryExpr([&](double unit) { return unit > 0 ? scale(unit) : 0.0; });
  std::vector<Matrix> blocks;
  for (Index first = 0; first < factors.size(); first += given.rows()) {
    poll_interrupt();
    const auto own = factors.segment(first, given.rows()).asDiagonal();
    const Matrix& block = blocks.emplace_back(own * given * own);
    constexpr double kLargest = 1e50;
    const auto is_lost = given.diagonal().array() > 0 && own.diagonal().array() > 0 &&
                         block.diagonal().array() < 1 / kLargest;
    if (!(block.array().abs() < kLargest).all() || is_lost.any()) {
      throw std::invalid_argument(
          "covariance or weight_matrix is far from the scale of the scores, whose covariance has "
          "the unit of x to the fourth power; rescale x or the matrix.");
    }
  }
  return blocks;
}

std::vector<Matrix> covariances(const Dynamics& model, const ScoreMatrices& matrices) {
  if (!matrices.covariance.empty())
    return standardised_blocks(model, matrices.covariance, [](double unit) { return 1 / unit; });
  if (matrices.full) return {model.covariance(0, model.channels())};
  return tabulate(model.channels(), [&](Index c) {
    poll_interrupt();
    return model.covariance(c, 1);
  });
}

Matrix root_of(const Matrix& weight) {
  return map_eigenvalues(weight,
                         [](double value, double /*largest*/) { return sqrt(larger(value, 0.0)); });
}

// A given covariance may make one channel far smaller than another, and that is no singularity.
Matrix inverse_of(const Matrix& covariance) {
  const Vector factors = covariance.diagonal().unaryExpr(
      [](double variance) { return variance > 0 ? 1 / sqrt(variance) : 0.0; });
  const auto scaled = [&](const Matrix& matrix) -> Matrix {
    return factors.asDiagonal() * matrix * factors.asDiagonal();
  };
  const Matrix root = inverse_root(scaled(covariance));
  return scaled(sandwich(root, Matrix::Identity(root.rows(), root.rows())));
}

Matrix joined(const std::vector<Matrix>& blocks) {
  const Index width = blocks[0].rows();
  Matrix whole = Matrix::Zero(width * length_of(blocks), width * length_of(blocks));
  for (Index b = 0; b < length_of(blocks); ++b)
    whole.block(b * width, b * width, width, width) = blocks[b];
  return whole;
}

}  // namespace

std::vector<Matrix> weight_roots(const Dynamics& model, const ScoreMatrices& matrices) {
  const bool is_given = !matrices.weight.empty();
  std::vector<Matrix> blocks =
      is_given ? standardised_blocks(model, matrices.weight, [](double unit) { return unit; })
               : covariances(model, matrices);
  for (Matrix& block : blocks) {
    poll_interrupt();
    block = is_given                ? root_of(block)
            : matrices.fix_weight() ? root_of(inverse_of(block))
                                    : inverse_root(block);
  }
  return blocks;
}

Values bridge_variances(const Dynamics& model, const ScoreMatrices& matrices) {
  std::vector<Matrix> roots = weight_roots(model, matrices);
  std::vector<Matrix> spreads = covariances(model, matrices);
  if (roots.size() != spreads.size()) {
    roots = {joined(roots)};
    spreads = {joined(spreads)};
  }
  Values variances;
  for (Index b = 0; b < length_of(roots); ++b) {
    poll_interrupt();
    for (const double value : eigenvalues(sandwich(roots[b], spreads[b])))
      variances.push_back(value);
  }
  std::sort(variances.rbegin(), variances.rend());
  constexpr double kNothing = 1e-6;
  while (!variances.empty() && variances.back() <= kNothing * variances[0]) variances.pop_back();
  return variances;
}

}  // namespace breakstat
