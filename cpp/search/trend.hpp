// The search of one series under its trend, which may first have to be chosen.
#pragma once

#include "partition/elimination.hpp"
#include "prepare/setting.hpp"

namespace breakstat {

struct SearchOptions {
  std::optional<OrderRange> orders;  // Without any, the noise is taken to be independent.
  Indices bandwidths{};              // With none, the default ones.
  Tuning tuning{};
  std::optional<Index> changes{};  // Their number, where it is given.
  Index channels = 1;              // The series is one of so many.
  // If it holds scores of a spread, a shape or a correlation: how many it takes to see one.
  Index fewest_scores = 0;
};

struct Reading {
  Search search;
  Trend trend;
  bool close_call = false;  // Whether steps and lines fit about equally well.
  Indices spikes{};         // The values that were set aside.
  bool is_ranked = false;   // Whether the normal scores were searched in their place.
};

// The least penalised deviance of its fits, in the unit of the data.
double cost_in_unit(const Search& found);

Reading search_series(View<double> series, const Setting& setting, Trend trend, Changing changing,
                      const SearchOptions& options);

}  // namespace breakstat
