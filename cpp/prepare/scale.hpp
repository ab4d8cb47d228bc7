// The scale on which a series is analysed.
#pragma once

#include "prepare/influences.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Series j of a panel, as a panel of its own, on that scale.
class Scaled {
 public:
  Scaled(const Panel& panel, Index j, const Influences& influences, bool may_choose = true);

  Panel panel() const;
  const Panel& given() const { return given_; }
  bool is_logarithmic() const { return !logarithms_.empty(); }
  // One that has no logarithms, or -1.
  Index faulty_channel() const { return faulty_channel_; }

 private:
  Panel given_;
  Values logarithms_;
  Index faulty_channel_ = -1;
};

}  // namespace breakstat
