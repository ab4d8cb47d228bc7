#include "partition/best_changes.hpp"

#include "partition/exact.hpp"
#include "partition/places.hpp"

namespace breakstat {
namespace {

// The fit of each stretch serves every number of changes, so the table has a row for each place.
template <int kColumns>
Indices best_among(View<Index> places, View<ChannelFit> channels, View<double> weights, Index count,
                   Index shortest) {
  std::vector<std::vector<Stretch<kColumns>>> blocks;
  for (const ChannelFit& channel : channels) {
    const Problem& problem = channel.problem();
    blocks.push_back(fit_between<kColumns>(places, problem.score->columns(), channel.series(),
                                           problem.background->sizes()));
  }
  // For each place and number of segments before it, the most that they explain.
  const Index width = count + 2;
  Values explained(places.size() * width, -HUGE_VAL);
  Indices starts(explained.size());
  explained[0] = 0;
  for (Index end = 1; end < places.size(); ++end) {
    Values gains(end);
    for (Index c = 0; c < channels.size(); ++c) {
      poll_interrupt();
      Stretch<kColumns> fit(blocks[c][0].centre.size());
      for (Index start = end - 1; start >= 0; --start) {
        fit = blocks[c][start] + fit;
        gains[start] += weights[c] * (fit.count * square(fit.level) + fit.slopes.dot(fit.moments));
      }
    }
    for (Index start = 0; places[end] - places[start] >= shortest; ++start) {
      for (Index k = 1; k < width; ++k) {
        const double total = explained[start * width + k - 1] + gains[start];
        if (total <= explained[end * width + k]) continue;
        explained[end * width + k] = total;
        starts[end * width + k] = start;
      }
    }
  }
  Indices changes(count);
  for (Index k = count + 1, i = places.size() - 1; k > 1; --k)
    changes[k - 2] = places[i = starts[i * width + k]];
  return changes;
}

Indices best_changes(View<ChannelFit> channels, View<double> weights, Index count, Index shortest) {
  const Problem& first = channels[0].problem();
  const Index parameters = first.score->parameters();
  if (channels.size() == 1 && parameters == 1) {
    if (auto exact = best_steps(channels[0].series(), first.background->sizes(), count, shortest))
      return *exact;
  }

  bool are_alike = true;
  double effort = 20;  // The operations for one stretch.
  for (const ChannelFit& channel : channels) {
    const Index own = channel.problem().score->parameters();
    are_alike = are_alike && own == parameters;
    effort += std::pow(static_cast<double>(own), 3);
  }
  const auto solve = !are_alike || parameters > 2 ? best_among<Eigen::Dynamic>
                     : parameters == 2            ? best_among<1>
                                                  : best_among<0>;
  constexpr double kBudget = 2.6e8;  // For one series of lines, 3,000 places.
  const Index n = first.n();
  // Even segments are long enough, so with them there is a solution on any grid.
  return solve_on_finer_grids(
      n, std::max(static_cast<Index>(sqrt(kBudget / effort)), 2 * count),
      tabulate(count, [=](Index j) { return (j + 1) * n / (count + 1); }),
      [&](const Indices& places) { return solve(places, channels, weights, count, shortest); });
}

// Where the fits of the segments hang together, settling finds only the nearest optimum. So each of
// a few changes is also tried in the middle of every segment that the others leave.
Indices settle_widely(const ChannelFit& channel, Indices changes, Index shortest) {
  const ChangeScore& score = *channel.problem().score;
  const View<double> y = channel.series();
  if (!score.is_joined()) return changes;
  Values residuals = zeros(y.size());
  double least = HUGE_VAL;
  const auto improves = [&](Indices trial) {
    score.settle(y, trial, shortest);
    score.remove_fit(y, trial, residuals);
    const double squares = sum_of_squares<double>(residuals, 0);
    if (squares >= least * (1 - 1e-9)) return false;
    least = squares;
    changes = std::move(trial);
    return true;
  };
  improves(changes);
  constexpr Index kFew = 12;
  const Index count = length_of(changes);
  for (Index j = 0, failures = 0; count <= kFew && failures < count; j = (j + 1) % count) {
    Indices others = changes;
    others.erase(others.begin() + j);
    ++failures;
    for_each_segment(others, y.size(), [&](Index from, Index to) {
      if (to - from < 2 * shortest) return;
      Indices trial = others;
      trial.insert(std::lower_bound(trial.begin(), trial.end(), to), (from + to) / 2);
      if (improves(std::move(trial))) failures = 0;
    });
  }
  return changes;
}

}  // namespace

// A background and the changes are fitted in turn, until they stay as they are.
void fit_best_changes(std::vector<ChannelFit>& channels, View<double> weights, Index count,
                      Index shortest) {
  constexpr int kMostRounds = 8;
  const bool has_background = std::any_of(channels.begin(), channels.end(), [](const auto& own) {
    return !own.problem().background->empty();
  });
  for (int round = 0; round < (has_background ? kMostRounds : 1); ++round) {
    Indices changes = count == 0 ? Indices() : best_changes(channels, weights, count, shortest);
    if (channels.size() == 1) changes = settle_widely(channels[0], std::move(changes), shortest);
    const View<Index> last = channels[0].changes();
    if (round > 0 && std::equal(last.begin(), last.end(), changes.begin())) return;
    for (ChannelFit& channel : channels) channel.fit(changes);
  }
}

}  // namespace breakstat
