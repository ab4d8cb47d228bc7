// T1 of El Ktaibi and Ivanoff (2019), exactly, without visiting most of the table over time and
// value.
#pragma once

#include <variant>

#include "model/marginal.hpp"
#include "runtime/lanes.hpp"

namespace breakstat {

// With K steps in time, the table holds the whole numbers D(j, x) = K C_j(x) - j C_K(x), where
// C_j(x) counts the values up to x in the first j steps. It is computed only at the rows that end a
// span of steps, and at the columns that end a strip of values. These bound the entries between
// them. Where the bound beats the best entry so far, the same is done with narrower strips on that
// range of time alone, and at last single columns are followed step by step.
template <class Real>
class StripSearch {
 public:
  StripSearch(Index distinct, Index size, Index step);

  // The largest |D|.
  double operator()(View<Code> codes);

 private:
  using Batch = Row<Real>;
  static constexpr Index kBatch = Batch::size;

  struct Range {
    Index from;
    Index to;
  };

  void sort();
  void search(Range values, Range batches, const Batch* start, Index width, Index depth);
  Range advance(Range strip, Range batches, const Batch* before, Batch* after);
  void follow(Index values, Range batches, const Batch* column);

  Index step_;
  Index steps_;
  Index span_;
  Index widest_;
  View<Code> codes_;
  std::vector<Code> group_ends_;  // For each code, the position after its last value.
  std::vector<Code> sorted_;      // The codes in increasing order,
  std::vector<Code> times_;       // and the span in which each falls.
  std::vector<Batch> clock_;      // The j that ends each span.
  std::vector<Batch> arrivals_;   // A strip's values, counted up within each batch of spans.
  std::vector<std::vector<Batch>> columns_;
  Real best_ = 0;
  Real slack_ =
      0;  // How far below the best an entry can lie, and still have a better one beside it.
};

class KolmogorovSmirnov {
 public:
  // For series of this size, with the process evaluated after every `step` values.
  KolmogorovSmirnov(const Marginal& marginal, Index size, Index step);

  double operator()(View<Code> codes);

 private:
  std::variant<StripSearch<float>, StripSearch<double>> search_;
  double unit_;
};

// sup |V_n(x, k / n)| for k = 0 ... n.
Values kolmogorov_smirnov_path(const Marginal& marginal);

}  // namespace breakstat
