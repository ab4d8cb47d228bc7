// A kind of change is a value that joins its parts. They are in cpp/change, and no other folder
// asks which kind it has.
#pragma once

#include "estimate/confidence.hpp"
#include "estimate/description.hpp"
#include "prepare/influences.hpp"

namespace breakstat {

class Features;
struct SetAside;

// Which fit is to be described, and how fully.
struct Request {
  const Indices& changes;
  View<Trend> trends;  // For each input.
  bool details;
  const Confidence* confidence = nullptr;  // With it, the fit has its details and its effects.
  // Where a search has set them aside: those of its first channel.
  const SetAside* spikes = nullptr;
};

struct ChangeKind {
  // Whether the mean is only allowed for, and what its fit leaves is searched.
  bool is_of_noise;
  // Adds the series that are searched for steps.
  void (*add_features)(Features& features);
  // What it adds to the fit of one input's mean, and to that of all together.
  void (*describe_input)(const Features&, Index input, const Request&, Description& fit) = nullptr;
  void (*describe_together)(const Features&, const Request&, Description& fit) = nullptr;
  // Whether the spread may change without being in question, so that the mean's search needs
  // weights.
  bool ignores_spread = false;
};

}  // namespace breakstat
