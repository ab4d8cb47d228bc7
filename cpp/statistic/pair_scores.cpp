#include "statistic/pair_scores.hpp"

#include "statistic/lane_matrices.hpp"

namespace breakstat {
namespace {

// Each lane reads one row of the table. Returns the residuals, and leaves the lags in `past`.
template <class Size>
Lanes load_rows(const double* table, const PerLane<std::int32_t>& offsets, Lanes* past, Size lags) {
  const auto column = [&](Index c) {
    return from_lanes([&](Index lane) { return table[offsets[lane] + c]; });
  };
  for (Index a = 0; a < lags; ++a) past[a] = column(a + 1);
  return column(0);
}

// With this few lags the sums stay in registers, provided that the loops call nothing.
constexpr Index kLagsInRegisters = 3;

}  // namespace

PairScores::PairScores(const PairTables& tables, const PairDesign& design)
    : tables_(&tables), design_(design), scratch_(triangle(tables.lags) + 3 * tables.lags) {}

template <class Lags>
void PairScores::add_channel(Index channel, Lags lags) {
  std::array<Lanes, triangle(kLagsInRegisters) + 3 * kLagsInRegisters> registers;
  Lanes* const covariance = std::is_same_v<Lags, Index> ? scratch_.data() : registers.data();
  Lanes* const total = covariance + triangle(lags);
  Lanes* const sum = total + lags;
  Lanes* const past = sum + lags;
  for (Index i = 0; i < triangle(lags) + 2 * lags; ++i) covariance[i] = 0.0;

  // The scores, and with them C*, or S* from their block sums.
  const auto [n, first, last, estimation_rows, block_length] = design_;
  const double* const table = tables_->channels[channel].data();
  Lanes* const scores = values_.data();
  Lanes squares(0.0);
  const PerLane<std::int32_t>* const offsets = offsets_.data();
  const auto draw = [&](Index i) {
    if constexpr (std::is_same_v<Lags, Index>) {
      if (i % 4096 == 4095) poll_interrupt();
    }
    const Lanes residual = load_rows(table, offsets[i], past, lags);
    for (Index a = 0; a < lags; ++a) total[a] += scores[i * lags + a] = past[a] * residual;
    return residual;
  };
  if (block_length == 0) {
    for (Index i = 0; i < estimation_rows; ++i) {
      const Lanes residual = draw(i);
      squares = mul_add(residual, residual, squares);
      add_outer_product(covariance, past, lags);
    }
  } else {
    for (Index from = 0; from < estimation_rows; from += block_length) {
      for (Index i = from; i < std::min(from + block_length, estimation_rows); ++i) draw(i);
      for (Index a = 0; a < lags; ++a) past[a] = total[a] - std::exchange(sum[a], total[a]);
      add_outer_product(covariance, past, lags);
    }
  }
  for (Index i = estimation_rows; i < n; ++i) draw(i);
  const auto rows = static_cast<double>(estimation_rows);
  const Lanes scale =
      (block_length == 0 ? squares / rows : Lanes(1.0)) * (static_cast<double>(n) / rows);
  for (Index i = 0; i < triangle(lags); ++i) covariance[i] *= scale;
  factorise(covariance, lags);

  for (Index a = 0; a < lags; ++a) {
    total[a] /= static_cast<double>(n);
    sum[a] = 0.0;
  }
  const Index stride = dimensions();
  Lanes* const out = points_.data() + channel * lags;
  for (Index k = 1; k <= last; ++k) {
    if constexpr (std::is_same_v<Lags, Index>) {
      if (k % 4096 == 0) poll_interrupt();
    }
    for (Index a = 0; a < lags; ++a) sum[a] += scores[(k - 1) * lags + a] - total[a];
    if (k >= first) whiten(covariance, sum, out + (k - first) * stride, lags);
  }
}

View<Lanes> PairScores::operator()(View<Lanes> rows) {
  const Index lags = tables_->lags;
  resize_interruptibly(offsets_, design_.n);
  resize_interruptibly(values_, design_.n * lags);
  resize_interruptibly(points_, (design_.last - design_.first + 1) * dimensions());
  for (Index i = 0; i < design_.n; ++i) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      offsets_[i][lane] =
          static_cast<std::int32_t>(lane_of(rows[i], lane) * static_cast<double>(lags + 1));
    }
  }
  for (Index channel = 0; channel < length_of(tables_->channels); ++channel) {
    if (channel % 16 == 15 || design_.n * lags > kLongSeries) poll_interrupt();
    if (lags > kLagsInRegisters) {
      add_channel(channel, lags);
    } else {
      with_constant<kLagsInRegisters>(lags, [&](auto fixed) { add_channel(channel, fixed); });
    }
  }
  return points_;
}

}  // namespace breakstat
