#include "null/discoveries.hpp"

#include <algorithm>
#include <cmath>

namespace breakstat {

Values adjust_pvalues(Values pvalues, Values family) {
  family.erase(std::remove_if(family.begin(), family.end(), [](double p) { return std::isnan(p); }),
               family.end());
  std::sort(family.begin(), family.end());
  const auto rate = [count = static_cast<double>(family.size())](double cutoff, Index passing) {
    return cutoff * (count / static_cast<double>(std::max<Index>(passing, 1)));
  };
  Values from_here(family.size() + 1, 1.0);
  for (Index j = length_of(family) - 1; j >= 0; --j)
    from_here[j] = std::min(rate(family[j], j + 1), from_here[j + 1]);
  for (double& pvalue : pvalues) {
    if (std::isnan(pvalue)) continue;
    const Index passing = std::upper_bound(family.begin(), family.end(), pvalue) - family.begin();
    pvalue = std::min(rate(pvalue, passing), from_here[passing]);
  }
  return pvalues;
}

}  // namespace breakstat
