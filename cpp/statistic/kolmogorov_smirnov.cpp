#include "statistic/kolmogorov_smirnov.hpp"

#include <numeric>

#include "noise/autocovariance.hpp"

namespace breakstat {
namespace {

constexpr Index kNarrowing =
    5;  // Of a strip, each time that it is refined. Only the speed depends on it.
constexpr Index kNoRefinement = -1;

template <class Real>
constexpr auto kTrailingOnes = two_runs<Real, Row<Real>::size>(0, 1);

// Longer spans leave fewer rows to compute, and more entries to follow. Short series do without.
Index steps_in_span(Index size, Index step) {
  constexpr Index kShortestSpan = 4;
  const auto span = static_cast<Index>(std::cbrt(static_cast<double>(size))) / step;
  return span < kShortestSpan ? 1 : span;
}

}  // namespace

template <class Real>
StripSearch<Real>::StripSearch(Index distinct, Index size, Index step)
    : step_(step),
      steps_(size / step),
      span_(steps_in_span(size, step)),
      // A strip of w values leaves a slack of w / 4, and the largest entry is near sqrt(size).
      widest_(1 + static_cast<Index>(0.8 * sqrt(static_cast<double>(size)))),
      group_ends_(distinct),
      sorted_(size),
      times_(size),
      clock_(divide_up(steps_, span_ * kBatch)),
      arrivals_(clock_.size(), Batch(0)) {
  auto* const ticks = reinterpret_cast<Real*>(clock_.data());
  for (Index j = 0; j < length_of(clock_) * kBatch; ++j) {
    ticks[j] = static_cast<Real>(std::min((j + 1) * span_, steps_));
  }
  Index depths = 1;
  for (Index width = widest_; width > 1; width = divide_up(width, kNarrowing)) ++depths;
  columns_.assign(2 * depths + 1, arrivals_);  // Two for each depth; the last stays zero.
}

template <class Real>
void StripSearch<Real>::sort() {
  std::fill(group_ends_.begin(), group_ends_.end(), 0);
  for (const Code code : codes_) ++group_ends_[code];
  std::exclusive_scan(group_ends_.begin(), group_ends_.end(), group_ends_.begin(), Code{0});
  Code* const next = group_ends_.data();
  const Index length = span_ * step_;
  Code time = 0;
  for (Index t = 0, span_end = length; t < codes_.size(); ++t) {
    const Code position = next[codes_[t]]++;
    times_[position] = time;
    sorted_[position] = codes_[t];
    const bool last_of_span = t + 1 == span_end;
    time += last_of_span ? 1 : 0;
    span_end += last_of_span ? length : 0;
  }
}

// Computes the column after a strip, and returns the batches in which a column of the strip might
// hold a new best entry, or lie beside one.
template <class Real>
auto StripSearch<Real>::advance(Range strip, Range batches, const Batch* before, Batch* after)
    -> Range {
  Batch* const arrivals = arrivals_.data();
  Index earlier = 0;
  for (Index i = strip.from; i < strip.to; ++i) {
    const auto time = static_cast<std::size_t>(times_[i]);
    const auto batch = static_cast<Index>(time / kBatch);
    earlier += batch < batches.from ? 1 : 0;
    arrivals[batch] += Batch::load_unaligned(&kTrailingOnes<Real>[kBatch - time % kBatch]);
  }

  const Batch steps(static_cast<Real>(steps_));
  const Batch width(static_cast<Real>(strip.to - strip.from));
  const Batch bar(best_ - slack_);
  Batch carried(static_cast<Real>(earlier));
  Batch largest(best_);
  Range open{batches.to, batches.from};
  for (Index b = batches.from; b < batches.to; ++b) {
    const Batch arrived = carried + arrivals[b];
    carried += Batch(reinterpret_cast<const Real*>(arrivals + b)[kBatch - 1]);
    arrivals[b] = Batch(0);
    // A value raises D by K - j if it has come by step j, and lowers it by j otherwise.
    const Batch highest = xsimd::fma(steps - clock_[b], arrived, before[b]);
    const Batch fall = clock_[b] * (width - arrived);
    after[b] = highest - fall;
    largest = xsimd::max(largest, xsimd::abs(after[b]));
    if (xsimd::any(xsimd::max(highest, fall - before[b]) > bar)) {
      open = {std::min(open.from, b), b + 1};
    }
  }
  if (xsimd::any(largest > best_)) best_ = xsimd::reduce_max(largest);

  if (batches.to - batches.from < length_of(arrivals_)) {
    for (Index i = strip.from; i < strip.to; ++i) {
      arrivals[static_cast<std::size_t>(times_[i]) / kBatch] = Batch(0);
    }
  }
  return open;
}

// Walks through the spans next to the high entries of the column that counts this many values.
template <class Real>
void StripSearch<Real>::follow(Index values, Range batches, const Batch* column) {
  const Code highest = sorted_[values - 1];
  Index best = static_cast<Index>(best_);
  const auto walk = [&](Index entry, Index from, Index to, Index direction) {
    for (Index j = from; j != to; j += direction) {
      const Code* const codes = &codes_[(direction > 0 ? j : j - 1) * step_];
      const Index count = step_ == 1 ? (*codes <= highest ? 1 : 0)
                                     : std::count_if(codes, codes + step_,
                                                     [=](Code code) { return code <= highest; });
      entry += direction * (steps_ * count - values);
      best = std::max(best, std::abs(entry));
    }
  };
  // The values up to a share F of all can take D above both ends of a span by F (1 - F) each.
  const double share = static_cast<double>(values) / static_cast<double>(codes_.size());
  const auto slack = static_cast<Index>(4 * slack_ * share * (1 - share)) + 1;
  bool is_walked = false;
  for (Index i = batches.from * kBatch; i < batches.to * kBatch && i * span_ < steps_; ++i) {
    const auto entry = static_cast<Index>(scalars(column)[i]);
    const bool is_high = std::abs(entry) + slack > best;
    const Index j = std::min((i + 1) * span_, steps_);
    if (is_high && !is_walked) walk(entry, j, i * span_, -1);
    if (is_high) walk(entry, j, std::min(j + span_, steps_), 1);
    is_walked = is_high;
  }
  best_ = static_cast<Real>(best);
}

template <class Real>
void StripSearch<Real>::search(Range values, Range batches, const Batch* start, Index width,
                               Index depth) {
  const Index own = 2 * std::max<Index>(depth, 0);
  const Batch* before = start;
  for (Index from = values.from, turn = 0; from < values.to; turn = 1 - turn) {
    if (depth <= 1 && codes_.size() > kLongSeries) poll_interrupt();
    // Ties stay together.
    const Index to = group_ends_[sorted_[std::min(from + width, values.to) - 1]];
    Batch* const after = columns_[own + turn].data();
    const Range open = advance({from, to}, batches, before, after);
    if (open.from < open.to && depth != kNoRefinement) {
      if (sorted_[from] != sorted_[to - 1]) {
        search({from, to}, open, before, divide_up(width, kNarrowing), depth + 1);
      } else if (slack_ > 0) {
        follow(to, open, after);
      }
    }
    before = after;
    from = to;
  }
}

template <class Real>
double StripSearch<Real>::operator()(View<Code> codes) {
  codes_ = codes;
  sort();
  best_ = slack_ = 0;
  const Range values{0, codes.size()};
  const Range batches{0, length_of(clock_)};
  const Batch* const zero = columns_.back().data();
  // A coarse pass first, so that the search starts with a good entry to beat.
  search(values, batches, zero, 4 * widest_, kNoRefinement);
  if (span_ > 1) {
    search(values, batches, zero, widest_, kNoRefinement);
    slack_ = static_cast<Real>(divide_up(steps_ * span_ * step_, 4));
  }
  search(values, batches, zero, widest_, 0);
  return best_;
}

namespace {

// Single precision is twice as fast, and as exact while no entry can pass 2^24.
std::variant<StripSearch<float>, StripSearch<double>> make_search(Index distinct, Index size,
                                                                  Index step) {
  if (size / step * size <= (1 << 24)) return StripSearch<float>(distinct, size, step);
  return StripSearch<double>(distinct, size, step);
}

}  // namespace

KolmogorovSmirnov::KolmogorovSmirnov(const Marginal& marginal, Index size, Index step)
    : search_(make_search(marginal.distinct(), size, step)),
      unit_(static_cast<double>(step) / std::pow(static_cast<double>(size), 1.5)) {}

double KolmogorovSmirnov::operator()(View<Code> codes) {
  return unit_ * std::visit([codes](auto& search) { return search(codes); }, search_);
}

}  // namespace breakstat
