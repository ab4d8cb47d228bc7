// The schemes that draw positions with replacement. Each tells a sink where every value comes from,
// and sees no value.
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
  void take_block(Index from, Index to, Positions start) const {
    PerLane<const double*> blocks;
    for (Index lane = 0; lane < kLanes; ++lane) blocks[lane] = source.data() + start(lane);
    interleave(blocks, out.slice(from, to));
  }
};

}  // namespace breakstat
