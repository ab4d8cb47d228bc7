// The schemes that draw positions. Each tells a sink where every value comes from, and sees no
// value.
#pragma once

#include "runtime/streams.hpp"

namespace breakstat {

// Calls sink.take(t, index) for t = 0 ... size - 1, where index(lane) is a position in the source.
struct WithReplacement {
  Index source_size;

  template <class Sink>
  void operator()(Streams& streams, Index size, Sink sink) const {
    streams.draw_indices(size, source_size,
                         [sink](Index t, auto index) mutable { sink.take(t, index); });
  }
};

// The inside-out form of the Fisher-Yates shuffle. With sink.swap_in(t, index), value t of the
// source goes to index(lane) <= t, and what stood there moves to t.
struct Shuffle {
  template <class Sink>
  void operator()(Streams& streams, Index size, Sink sink) const {
    streams.draw_indices<1>(size, 1, [sink](Index t, auto index) { sink.swap_in(t, index); });
  }
};

// Künsch (1989); circular as in Politis and Romano (1992); without overlap as in Carlstein (1986).
// Calls sink.take_block(from, to, start). The last block is cut to fit, and a circular one may
// reach past the end of the source.
struct BlocksWithReplacement {
  Index length;
  Index spacing;  // Of the positions at which a block may start,
  Index starts;   // and their number.

  template <class Sink>
  void operator()(Streams& streams, Index size, Sink sink) const {
    streams.draw_indices(divide_up(size, length), starts,
                         [sink, size, *this](Index block, auto index) {
                           sink.take_block(block * length, std::min((block + 1) * length, size),
                                           [&](Index lane) { return index(lane) * spacing; });
                         });
  }
};

// The sink that makes resamples of one channel.
struct Gather {
  View<double> source;
  Span<Lanes> out;

  template <class Positions>
  void take(Index t, Positions index) const {
    out[t] = from_lanes([&](Index lane) { return source[index(lane)]; });
  }

  template <class Positions>
  void swap_in(Index t, Positions index) const {
    const double value = source[t];
    PerLane<Lanes*> others;
    for (Index lane = 0; lane < kLanes; ++lane) others[lane] = &out[index(lane)];
    out[t] = from_lanes([&](Index lane) { return lane_of(*others[lane], lane); });
    for (Index lane = 0; lane < kLanes; ++lane) scalars(others[lane])[lane] = value;
  }

  template <class Positions>
  void take_block(Index from, Index to, Positions start) const {
    PerLane<const double*> blocks;
    for (Index lane = 0; lane < kLanes; ++lane) blocks[lane] = source.data() + start(lane);
    interleave(blocks, out.slice(from, to));
  }

  // For one lane alone.
  void take_run(Index lane, Index from, Index to, Index start) const {
    double* const target = scalars(out.data()) + lane;
    for (Index t = from; t < to; ++t) target[t * kLanes] = source[start + t - from];
  }
};

// The same for single values in single precision, which fill some of the lanes of each row.
struct GatherFloats {
  View<float> source;
  Span<Row<float>> out;
  Index first_lane;

  float& cell(Index t, Index lane) const { return scalars(&out[t])[first_lane + lane]; }

  template <class Positions>
  void take(Index t, Positions index) const {
    for (Index lane = 0; lane < kLanes; ++lane) cell(t, lane) = source[index(lane)];
  }

  template <class Positions>
  void swap_in(Index t, Positions index) const {
    const float value = source[t];
    PerLane<float*> others;
    PerLane<float> moved;
    for (Index lane = 0; lane < kLanes; ++lane)
      moved[lane] = *(others[lane] = &cell(index(lane), lane));
    for (Index lane = 0; lane < kLanes; ++lane) cell(t, lane) = moved[lane];
    for (float* const other : others) *other = value;
  }
};

// Kirch (2007). A shorter last block is shuffled with the others, so the lanes fall out of step.
// Calls sink.take_run(lane, from, to, start).
class BlockShuffle {
 public:
  BlockShuffle(Index size, Index length)
      : length_(length), starts_(tabulate(divide_up(size, length), [length](Index b) {
          return static_cast<double>(b * length);
        })) {}

  template <class Sink>
  void operator()(Streams& streams, Index size, Sink sink) const {
    std::vector<Lanes> shuffled(starts_.size());
    Shuffle()(streams, length_of(starts_), Gather{starts_, shuffled});
    for (Index lane = 0; lane < kLanes; ++lane) {
      Index t = 0;
      for (const Lanes& starts : shuffled) {
        const auto start = static_cast<Index>(lane_of(starts, lane));
        const Index count = std::min(length_, size - start);
        sink.take_run(lane, t, t + count, start);
        t += count;
      }
    }
  }

 private:
  Index length_;
  Values starts_;
};

}  // namespace breakstat
