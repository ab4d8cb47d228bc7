#include "intervention/laws.hpp"

#include "noise/quantile.hpp"
#include "null/null_model.hpp"
#include "runtime/student.hpp"

namespace breakstat {
namespace {

// Whether some stretch is so short that a single innovation can pass for an effect.
bool rests_on_few_values(View<Index> changes, Index n) {
  constexpr Index kEnoughToAverage = 10;
  Index shortest = n;
  for_each_segment(changes, n,
                   [&](Index from, Index to) { shortest = std::min(shortest, to - from); });
  return shortest < kEnoughToAverage;
}

// One innovation in n is larger than all that were seen. So the pool is repeated, and its largest
// is spread over a Pareto tail, whose exponent is Hill's (1975) estimate.
Values with_unseen_tail(View<double> pool) {
  constexpr Index kValues = 1 << 14;
  const Index n = pool.size();
  Values sizes = tabulate(n, [pool](Index t) { return abs(pool[t]); });
  const Index wildest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  const auto top = static_cast<Index>(sqrt(static_cast<double>(n)));
  std::partial_sort(sizes.begin(), sizes.begin() + top + 1, sizes.end(), std::greater<>());
  const auto excess = [&](Index i) {
    return log1p((sizes[i] - sizes[top]) / (sizes[top] + kExactFit));
  };
  // Ties would give no tail at all, and beyond a half it would have no variance.
  const double exponent = std::clamp(sum_over(0, top, excess) / static_cast<double>(top), 0.1, 0.5);

  const Index copies = divide_up(kValues, n);
  Values all = tabulate(copies * n, [=](Index t) { return pool[t % n]; });
  for (Index copy = 0; copy < copies; ++copy) {
    all[copy * n + wildest] *=
        std::pow(static_cast<double>(2 * copies) / static_cast<double>(2 * copy + 1), exponent);
  }
  return all;
}

// Series without any effect: innovations of the fit, with the spread that each stretch between the
// interventions has, in the autoregression of the noise.
class NoiseDraws {
 public:
  NoiseDraws(const Interrupted& found, const Method& method)
      : changes_(found.changes_of_spread()),
        errors_(found.fit_errors()),
        pool_{copy_of(errors_.innovations())},
        null_(resample_pool(method, rests_on_few_values(found.model.changes(), found.design.n()))) {
  }

  const NullModel& null() const { return null_; }
  Index order() const { return errors_.model().order(); }

  void shape(Span<Lanes> innovations) const {
    scale(innovations, 0.5);
    errors_.model().colour(innovations);
  }

 private:
  template <class T>
  void scale(Span<T> x, double power) const {
    Index j = 0;
    for_each_segment(changes_, x.size(), [&](Index from, Index to) {
      const double factor = std::pow(errors_.scales()[j++], power);
      for (T& value : x.slice(from, to)) value *= factor;
    });
  }

  NullModel resample_pool(const Method& method, bool needs_tail) {
    Values& pool = pool_[0];
    const Index n = length_of(pool);
    scale<double>(pool, -0.5);
    if (needs_tail) pool = with_unseen_tail(pool);
    subtract_mean<double>(pool);
    return NullModel::of_innovations(
        needs_tail ? method.with_replacement() : method.with_signs_only_if_asked(), pool_, n);
  }

  Indices changes_;
  ErrorModel errors_;
  Regressors pool_;
  NullModel null_;
};

std::vector<NullLaw> limit_laws(const Interrupted& found, View<Hypothesis> hypotheses) {
  const auto freedom = static_cast<double>(found.design.n() - found.design.size());
  return tabulate(hypotheses.size(), [&](Index i) {
    const auto count = static_cast<double>(hypotheses[i].to - hypotheses[i].from);
    return NullLaw([=](double x) { return fisher_tail(x, count, freedom); }, 0);
  });
}

// Each resample goes through the whole fit, with the choice of its order.
std::vector<NullLaw> resampled_laws(const Interrupted& found, const NoiseDraws& draws,
                                    View<Hypothesis> hypotheses, const Job& job) {
  const Ties ties{found.data.tolerance};
  GeneralisedFit fit(found.design);
  const auto wald = [&found, hypotheses](const GeneralisedFit& fitted, Index i) {
    return fitted.wald(found.reported(hypotheses[i].from), found.reported(hypotheses[i].to));
  };
  if (hypotheses.size() == 1) {
    const auto statistic = [&draws, fit, wald](Span<Lanes> noise) mutable {
      draws.shape(noise);
      fit.fit(noise);
      return wald(fit, 0);
    };
    return {draws.null().law_for(found.observe(hypotheses[0]), ties, statistic, job)};
  }
  Regressors table(hypotheses.size(), zeros(job.resamples));
  for_each_group(*draws.null().resampler(), job,
                 [&, fit](Span<Lanes> noise, Index first, Index lanes) mutable {
                   draws.shape(noise);
                   fit.fit(noise);
                   for (Index i = 0; i < hypotheses.size(); ++i) {
                     const Lanes statistics = wald(fit, i);
                     std::copy_n(scalars(&statistics), lanes, &table[i][first]);
                   }
                 });
  return tabulate(hypotheses.size(), [&](Index i) { return NullLaw(std::move(table[i]), ties); });
}

}  // namespace

InterventionLaws laws_without_effect(const Interrupted& found, View<Hypothesis> hypotheses,
                                     const Method& method, const Job& job) {
  if (!method.resamples()) return {limit_laws(found, hypotheses)};
  const NoiseDraws draws(found, method);
  return {resampled_laws(found, draws, hypotheses, job),
          method.fits_autoregression() ? draws.order() : draws.null().tuning()};
}

}  // namespace breakstat
