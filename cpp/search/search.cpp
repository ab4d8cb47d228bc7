#include "search/search.hpp"

#include "partition/best_changes.hpp"

namespace breakstat {

Path search(View<Input> inputs, const ChangeKind& kind, const Question& question) {
  Features features(inputs, kind, question);
  const SearchOptions options{features.orders(),
                              question.bandwidths.empty()
                                  ? ScanGrid::default_bandwidths(features.n())
                                  : question.bandwidths,
                              question.tuning,
                              question.n_changes,
                              length_of(features.all),
                              0,
                              threads_for(features.n(), question.threads)};
  // Scores, sample sizes, a number of changes or another method say what the user wants fitted.
  const bool chooses_view = features.all.size() == 1 && features.are_levels() &&
                            !features.all[0].changing.any() && inputs[0].setting.sizes.even() &&
                            question.method.fits_autoregression() && !question.scores.given() &&
                            !question.n_changes;
  return {Pool(std::move(features),
               [&](Channel& channel) { channel.fit_many_changes(options, chooses_view); }),
          options.bandwidths};
}

Fit Path::with_changes(const Indices& changes) const {
  std::vector<ChannelFit> fits;
  fits.reserve(pool.size());
  for (Index c = 0; c < pool.size(); ++c) fits.push_back(pool[c].fit_with(changes));
  return {std::move(fits), pool.scan_pooling(), true};
}

Fit Path::with_candidates(double bar) const {
  if (pool.size() == 1) {
    Fit fit = with_changes(pool[0].found->search.changes);
    fit.relocate();
    return fit;
  }
  const Pooling pooling = pool.scan_pooling();
  const Values scores = tabulate(
      pool.size(), [&](Index c) { return pool[c].found->search.evidence - pooling.handicap(c); });
  bar = smaller(bar, value_range(scores).second);
  Fit fit = with_changes({});
  std::vector<Candidate> candidates;
  for (Index c = 0; c < pool.size(); ++c) {
    for (const Index at : pool[c].found->search.changes) {
      if (scores[c] >= bar) candidates.push_back({at, scores[c]});
    }
  }
  // It comes first, since two near misses of single channels would leave it no room.
  Fit::Scratch scratch;
  fit.add({fit.best_split(0, fit.n(), 1, scratch)});
  fit.add(std::move(candidates));
  return fit;
}

Fit Path::with_best(Index count, Index shortest) const {
  std::vector<ChannelFit> fits;
  Values weights;
  Index usual = 0;
  for (Index c = 0; c < pool.size(); ++c) {
    const ChannelFit& own = fits.emplace_back(pool[c].fit_with(pool[c].found->search.changes));
    weights.push_back(1 / pool[c].clear->noise().long_run_variance());
    usual = std::max(usual, own.problem().shortest());
  }
  const Index room = fits[0].problem().n() / (count + 1);
  fit_best_changes(fits, weights, count, std::min(shortest > 0 ? shortest : usual, room));
  return {std::move(fits), pool.scan_pooling(), true};
}

}  // namespace breakstat
