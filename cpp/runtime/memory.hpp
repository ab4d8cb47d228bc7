// Long buffers. Touching their memory for the first time costs more than most passes over it.
#pragma once

#include <algorithm>
#include <limits>

#include "runtime/span.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

// Asks Linux for huge pages, which cut the page faults and the misses of random access.
void advise_huge_pages(void* start, std::size_t bytes);

template <class T>
void reserve_long(std::vector<T>& values, std::size_t size) {
  if (size <= values.capacity()) return;
  values.reserve(size);
  advise_huge_pages(values.data(), size * sizeof(T));
}

// Room for that many more, at a constant cost for each on average.
template <class T>
void reserve_more(std::vector<T>& values, std::size_t more) {
  if (values.size() + more > values.capacity())
    reserve_long(values, values.size() + std::max(more, values.size()));
}

template <class T>
void resize_interruptibly(std::vector<T>& values, std::size_t size) {
  constexpr std::size_t kStretch = (1 << 22) / sizeof(T);
  reserve_long(values, size);
  while (values.size() + kStretch < size) {
    values.resize(values.size() + kStretch);
    poll_interrupt();
  }
  values.resize(size);
}

// Appends value(t) until `values` has this size. A stretch is filled while its zeros are still in
// the cache.
template <class T, class Value>
void extend(std::vector<T>& values, Index size, const Value& value) {
  constexpr Index kStretch = 1 << 11;
  for (Index from = length_of(values); from < size; from += kStretch) {
    const Index to = std::min(from + kStretch, size);
    poll_interrupt_after(to - from);
    values.resize(to);
    T* const out = values.data();
    for (Index t = from; t < to; ++t) out[t] = value(t);
  }
}

// The vector of value(0) ... value(size - 1).
template <class Value>
auto tabulate(Index size, const Value& value) {
  std::vector<decltype(value(size))> values;
  reserve_long(values, size);
  extend(values, size, value);
  return values;
}

inline Values zeros(Index size) {
  return tabulate(size, [](Index /*t*/) { return 0.0; });
}

template <class T>
std::vector<T> copy_of(View<T> source) {
  return tabulate(source.size(), [source](Index t) { return source[t]; });
}

// A path over the locations 0 ... n, with NaN at all of them.
inline Values undefined_path(Index n) {
  return tabulate(n + 1, [](Index /*k*/) { return std::numeric_limits<double>::quiet_NaN(); });
}

}  // namespace breakstat
