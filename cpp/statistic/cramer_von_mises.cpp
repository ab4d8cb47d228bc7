#include "statistic/cramer_von_mises.hpp"

#include "noise/autocovariance.hpp"
#include "runtime/wide.hpp"

namespace breakstat {
namespace {

using Entry = std::uint64_t;
using Entries = Row<Entry>;

// An entry counts values in its high bits, and sums their `at_least` in its low bits.
constexpr unsigned kSumBits = 42;

// The tree has eight children to a node, and each holds the total of its larger siblings. So a
// query reads one entry a level, and an update is one or two vector additions a level.
constexpr Index kFanOut = std::max<Index>(8, Entries::size);
constexpr Index kMostLevels = 7;  // Enough for the longest series.
constexpr auto kLeadingOnes = two_runs<Entry, kFanOut>(~Entry{0}, 0);

// Returns the total of all larger codes, and adds `entry` at this one.
template <std::size_t kLevels>
Entry exchange(const std::array<Entry*, kLevels>& levels, std::size_t code, Entry entry) {
  Entry larger_codes = 0;
  for (Entry* const level : levels) {
    larger_codes += level[code];
    const std::size_t position = code % kFanOut;
    Entry* const siblings = level + (code - position);
    for (std::size_t i = 0; i < kFanOut; i += Entries::size) {
      const auto smaller_ones = Entries::load_unaligned(&kLeadingOnes[kFanOut - position + i]);
      (Entries::load_aligned(siblings + i) + (smaller_ones & Entries(entry)))
          .store_aligned(siblings + i);
    }
    code /= kFanOut;
  }
  return larger_codes;
}

}  // namespace

CramerVonMises::CramerVonMises(const Marginal& marginal, Index step)
    : marginal_(&marginal), step_(step), overlaps_(marginal.distinct()) {
  Index entries = 0;
  Index nodes = marginal.distinct();
  do {
    level_starts_.push_back(entries);
    nodes = divide_up(nodes, kFanOut);
    entries += nodes * kFanOut;
  } while (nodes > 1);
  tree_.resize(entries + kFanOut);  // Room to align a node with a cache line.
}

// Calls visit(j, A, B) after j = 1, 2, ... steps.
template <class Visit>
void CramerVonMises::sweep(View<Code> codes, const Visit& visit) {
  std::fill(overlaps_.begin(), overlaps_.end(), 0);
  for (const Code code : codes) ++overlaps_[code];
  std::int64_t up_to = codes.size();
  std::int64_t overlap = 0;
  for (Index code = marginal_->distinct() - 1; code >= 0; --code) {
    overlap += marginal_->counts[code] * up_to;
    up_to -= std::exchange(overlaps_[code], overlap);
  }

  std::fill(tree_.begin(), tree_.end(), 0);
  Entry* const root = tree_.data() + (kFanOut - reinterpret_cast<std::uintptr_t>(tree_.data()) /
                                                    sizeof(Entry) % kFanOut);
  with_constant<kMostLevels>(length_of(level_starts_), [&](auto depth) {
    std::array<Entry*, depth> levels;
    for (Index level = 0; level < depth; ++level) levels[level] = root + level_starts_[level];
    const std::int64_t* const at_least = marginal_->at_least.data();
    const std::int64_t* const overlaps = overlaps_.data();
    std::int64_t a = 0;
    std::int64_t b = 0;
    for (Index k = 0, j = 0, next = step_; k < codes.size(); ++k) {
      const Code code = codes[k];
      // Two values are both counted at the `at_least` of the larger one.
      const Entry above = exchange(levels, code, (Entry{1} << kSumBits) + at_least[code]);
      const auto not_above = k - static_cast<std::int64_t>(above >> kSumBits);
      a += at_least[code] * (2 * not_above + 1) +
           2 * static_cast<std::int64_t>(above % (Entry{1} << kSumBits));
      b += overlaps[code];
      if (k + 1 < next) continue;
      next += step_;
      visit(++j, a, b);
    }
  });
  poll_interrupt_after(codes.size());
}

double CramerVonMises::operator()(View<Code> codes) {
  Wide sum_a;
  Wide sum_b;
  Wide sum_of_sums;  // It gives the sum of j times B without a product in each step.
  std::int64_t last_a = 0;
  sweep(codes, [&](Index /*j*/, std::int64_t a, std::int64_t b) {
    sum_a += last_a = a;
    sum_of_sums += sum_b += b;
  });
  const Index count = codes.size() / step_;
  const Wide steps = count;
  const Wide weighted_b = (steps + 1) * sum_b - sum_of_sums;
  const Wide squares = count * (count + 1) * (2 * count + 1) / 6;
  const Wide total = steps * (steps * sum_a - 2 * weighted_b) + squares * last_a;
  return static_cast<double>(total) /
         static_cast<double>(steps * steps * steps * marginal_->size() * codes.size());
}

Values CramerVonMises::path(View<Code> codes) {
  std::vector<std::pair<std::int64_t, std::int64_t>> integrals(codes.size() + 1);
  sweep(codes, [&](Index k, std::int64_t a, std::int64_t b) { integrals[k] = {a, b}; });
  const Wide n = codes.size();
  Values path = undefined_path(codes.size());
  for (Index k = 1; k < codes.size(); ++k) {
    const auto [a, b] = integrals[k];
    const Wide scaled = n * (n * a - Wide{2} * k * b) + Wide{k} * k * integrals.back().first;
    path[k] = static_cast<double>(scaled) / static_cast<double>(n * n * n * n);
  }
  return path;
}

}  // namespace breakstat
