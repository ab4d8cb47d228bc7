#include "resample/loop.hpp"

namespace breakstat {
namespace {

// The resamples of a group, and the groups that stay on one thread.
struct Grouping {
  Index lanes = kLanes;
  Index together = 1;
};

// Each thread makes one worker, and calls worker(first, count) for its groups until that is false.
template <class MakeWorker>
void deal_groups(Index size, Grouping grouping, const Job& job, const MakeWorker& make_worker) {
  constexpr Index kValuesPerChunk = 1 << 15;  // Tens of microseconds between polls.
  const Index lanes = grouping.lanes;
  const Index least = lanes * grouping.together;
  const Index chunk = least * divide_up(kValuesPerChunk, least * size);
  const double share = job.share / static_cast<double>(job.resamples);
  bool wanted = true;
  parallel_chunks(job.resamples, chunk, job.threads, [&] {
    return [&, worker = make_worker()](Index from, Index to) mutable {
      for (Index first = from; first < to && wanted; first += lanes) {
        if (!worker(first, std::min(lanes, to - first))) wanted = false;
      }
      if (share > 0) report_progress(share * static_cast<double>(to - from));
    };
  });
}

// `make_reader` gives each thread a function read(first, statistics) for one group.
template <class MakeReader>
Values collect(Index size, Grouping grouping, const Job& job, const IsEnough& is_enough,
               const MakeReader& make_reader) {
  Values values(job.resamples);
  deal_groups(size, grouping, job, [&] {
    return [&, read = make_reader()](Index first, Index count) mutable {
      read(first, Span<double>(values).slice(first, first + count));
      for (Index i = first; is_enough && i < first + count; ++i) {
        if (!is_enough(values[i])) continue;
        values.resize(i + 1);
        return false;
      }
      return true;
    };
  });
  return values;
}

// A function from the number of a group's first resample to the group.
auto make_filler(const Resampler& resampler, Key series) {
  return [&resampler, series, group = std::vector<Lanes>()](Index first) mutable {
    resize_interruptibly(group, resampler.size() + resampler.spare_rows());
    Streams streams(series, first);
    resampler.fill(streams, group);
    return Span<Lanes>(group).first(resampler.size());
  };
}

}  // namespace

void for_each_group(const Resampler& resampler, const Job& job, const GroupVisitor& prototype) {
  deal_groups(resampler.size(), {}, job, [&] {
    return [visit = prototype, fill = make_filler(resampler, job.key)](Index first,
                                                                       Index count) mutable {
      visit(fill(first), first, count);
      return true;
    };
  });
}

Values resample_statistic(const Resampler& resampler, const GroupStatistic& prototype,
                          const Job& job, const IsEnough& is_enough) {
  return collect(resampler.size(), {}, job, is_enough, [&] {
    return [statistic = prototype, fill = make_filler(resampler, job.key)](
               Index first, Span<double> out) mutable {
      const Lanes statistics = statistic(fill(first));
      std::copy_n(scalars(&statistics), out.size(), out.begin());
    };
  });
}

Values resample_in_blocks(const Resampler& resampler, const BlockStatistic& prototype,
                          const Job& job, const IsEnough& is_enough) {
  const Index n = resampler.size();
  return collect(n, {kLanes * divide_up(prototype.values, kLanes * n)}, job, is_enough, [&] {
    return [n, statistic = prototype, fill = make_filler(resampler, job.key), block = Values()](
               Index first, Span<double> out) mutable {
      resize_interruptibly(block, out.size() * n);
      for (Index done = 0; done < out.size(); done += kLanes) {
        const Span<Lanes> group = fill(first + done);
        statistic.prepare(group);
        write_lanes(group, std::min(kLanes, out.size() - done), &block[done * n]);
      }
      statistic.read(block, out);
      poll_interrupt();
    };
  });
}

Values resample_in_floats(const Resampler& resampler, const FloatStatistic& prototype,
                          const Recheck& recheck, const Job& job, const IsEnough& is_enough) {
  return collect(
      resampler.size(), {resampler.float_lanes(), resampler.float_groups()}, job, is_enough, [&] {
        return [&, rough = prototype, draws = resampler.in_floats(), precise = GroupStatistic(),
                fill = make_filler(resampler, job.key)](Index first, Span<double> out) mutable {
          const Floats statistics = rough(draws->draw(job.key, first));
          std::copy_n(scalars(&statistics), out.size(), out.begin());
          const auto is_clear = [&](double value) {
            return value < recheck.low || value > recheck.high;
          };
          for (Index from = 0; from < out.size(); from += kLanes) {
            const Span<double> some = out.slice(from, std::min(from + kLanes, out.size()));
            if (std::all_of(some.begin(), some.end(), is_clear)) continue;
            if (!precise) precise = recheck.make_statistic();
            const Lanes again = precise(fill(first + from));
            for (Index lane = 0; lane < some.size(); ++lane) {
              if (!is_clear(some[lane])) some[lane] = lane_of(again, lane);
            }
          }
        };
      });
}

}  // namespace breakstat
