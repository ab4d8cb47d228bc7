// Indices and non-owning views.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <type_traits>
#include <utility>
#include <vector>

namespace breakstat {

using Index = std::ptrdiff_t;

template <class Container>
Index length_of(const Container& values) {
  return static_cast<Index>(values.size());
}

inline Index divide_up(Index count, Index step) { return (count + step - 1) / step; }

template <class T>
class Span {
 public:
  Span() = default;
  Span(T* data, Index size) : data_(data), size_(size) {}

  template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                 decltype(std::declval<Container&>().data()), T*>>>
  Span(Container&& values)  // NOLINT(bugprone-forwarding-reference-overload)
      : data_(values.data()), size_(length_of(values)) {}

  T* data() const { return data_; }
  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* begin() const { return data_; }
  T* end() const { return data_ + size_; }

  T& operator[](Index i) const {
#ifdef BREAKSTAT_CHECK_BOUNDS
    if (i < 0 || i >= size_) std::abort();
#endif
    return data_[i];
  }

  Span first(Index count) const { return {data_, count}; }
  Span slice(Index from, Index to) const { return {data_ + from, to - from}; }

 private:
  T* data_ = nullptr;
  Index size_ = 0;
};

template <class T>
using View = Span<const T>;

using Values = std::vector<double>;
using Indices = std::vector<Index>;
using Regressors = std::vector<Values>;  // The columns of a design matrix.

// Calls visit(from, to) for each segment that the increasing `changes` cut 0 ... n into.
template <class Visit>
void for_each_segment(View<Index> changes, Index n, const Visit& visit) {
  Index from = 0;
  for (const Index change : changes) {
    visit(from, change);
    from = change;
  }
  visit(from, n);
}

// Series of one shape, one after another. Within a series the channels follow one another too.
struct Panel {
  const double* data = nullptr;
  Index count = 0;
  Index channels = 1;
  Index length = 0;

  View<double> series(Index j, Index channel = 0) const {
    return {data + (j * channels + channel) * length, length};
  }
};

}  // namespace breakstat
