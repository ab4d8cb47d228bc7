// The scale on which a series is analysed.
#pragma once

#include "prepare/influences.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Series j of a panel, as a panel of its own, on that scale.
class Scaled {
 public:
  // With `allows_zeros`, a series that has some gets an offset before its logarithms are taken.
  Scaled(const Panel& panel, Index j, Transform transform, bool allows_zeros = false);

  Panel panel() const;
  const Panel& given() const { return given_; }
  bool is_logarithmic() const { return !logarithms_.empty(); }
  // What was added before the logarithms were taken.
  double offset() const { return offset_; }
  // One that has no logarithms, or -1.
  Index faulty_channel() const { return faulty_channel_; }

 private:
  Panel given_;
  Values logarithms_;
  double offset_ = 0;
  Index faulty_channel_ = -1;
};

}  // namespace breakstat
