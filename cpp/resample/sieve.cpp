// The autoregressive sieve bootstrap of Bühlmann (1997), and its form with random signs: the
// recursive wild bootstrap of Gonçalves and Kilian (2004).
#include "resample/draws.hpp"
#include "resample/resampler.hpp"

namespace breakstat {
namespace {

class Sieve final : public Resampler {
 public:
  Sieve(NoiseModel model, Index size)
      : Resampler(size), coefficients_(model.coefficients()), model_(std::move(model)) {
    // Value t < p is predicted from the t values before it, and its innovation is widened to that
    // predictor's error. The series then has its stationary covariances without a burn-in.
    const Index order = length_of(coefficients_);
    widening_.assign(order, 1.0);
    if (model_.wild) return;  // Its first innovations are those errors already.
    double factor = 1;
    for (Index t = order - 1; t >= 0; --t) {
      factor = smaller(factor / sqrt(1 - square(model_.reflections[t])), 1e30);
      widening_[t] = factor;
    }
  }

  void fill(Streams& streams, Span<Lanes> out) const override {
    const Index order = length_of(coefficients_);
    // An even count, because a random word gives two indices.
    const Index head = order == 0 ? out.size() : std::min(order + order % 2, out.size());
    if (model_.innovations.empty()) {
      fill_normal(streams, out);
    } else if (model_.wild) {
      streams.flip_signs(model_.innovations, 0, head,
                         [out](Index t, Lanes value) { out[t] = value; });
    } else {
      WithReplacement{length_of(model_.innovations)}(streams, head,
                                                     Gather{model_.innovations, out});
    }
    if (order == 0) return;
    start(out.first(head));
    constexpr Index kOrderInRegisters = 7;
    if (order > kOrderInRegisters) {
      return filter(streams, out, head, order, View<double>(coefficients_));
    }
    with_constant<kOrderInRegisters>(order, [&](auto fixed) {
      std::array<Lanes, fixed> coefficients;
      std::copy_n(coefficients_.begin(), Index{fixed}, coefficients.begin());
      filter(streams, out, head, fixed, coefficients);
    });
  }

 private:
  void start(Span<Lanes> x) const {
    x[0] *= widening_[0];
    if (x.size() == 1) return;
    const Index order = length_of(coefficients_);
    Values predictor(order);
    for (Index t = 1; t < x.size(); ++t) {
      raise_order(predictor, t, model_.reflections[t - 1]);
      if (t < order) x[t] *= widening_[t];
      for (Index j = 1; j <= t; ++j) x[t] = mul_add(predictor[j - 1], x[t - j], x[t]);
    }
  }

  // Continues the series from x[head] on. The latest value enters last and from a register, so a
  // step waits for one product only, and drawing the next innovation fills that wait.
  template <class Order, class Coefficients>
  void filter(Streams& streams, Span<Lanes> x, Index head, Order order,
              const Coefficients& coefficients) const {
    auto step = [=, latest = x[head - 1]](Index t, Lanes value) mutable {
      for (Index j = order; j > 1; --j) value = mul_add(coefficients[j - 1], x[t - j], value);
      x[t] = latest = mul_add(coefficients[0], latest, value);
    };
    const View<double> pool = model_.innovations;
    if (pool.empty()) {
      for (Index t = head; t < x.size(); ++t) {
        if (t % kLongSeries == 0) poll_interrupt();
        step(t, x[t]);
      }
      return;
    }
    if (model_.wild) return streams.flip_signs(pool, head, x.size(), step);
    streams.draw_indices(x.size() - head, pool.size(), [=](Index i, auto index) mutable {
      step(head + i, from_lanes([&](Index lane) { return pool[index(lane)]; }));
    });
  }

  Values coefficients_;
  NoiseModel model_;
  Values widening_;
};

}  // namespace

ResamplerPtr make_sieve(NoiseModel model, Index size) {
  return std::make_unique<Sieve>(std::move(model), size);
}

}  // namespace breakstat
