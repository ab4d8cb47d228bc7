// The inverse complex Fourier transform of a group of lanes, for lengths with small prime factors.
// Unlike pocketfft it works in place, so a resample needs no allocation and half the cache.
#pragma once

#include <complex>

#include "runtime/lanes.hpp"

namespace breakstat {

// exp(2 pi i k / n)
std::complex<double> root_of_unity(Index k, Index n);

struct ComplexLanes {
  Lanes real;
  Lanes imag;

  ComplexLanes operator+(const ComplexLanes& other) const {
    return {real + other.real, imag + other.imag};
  }
  ComplexLanes operator-(const ComplexLanes& other) const {
    return {real - other.real, imag - other.imag};
  }
  ComplexLanes operator*(const std::complex<double>& factor) const {
    const Lanes cosine(factor.real());
    const Lanes sine(factor.imag());
    return {xsimd::fms(real, cosine, imag * sine), mul_add(real, sine, imag * cosine)};
  }

  ComplexLanes plus(const ComplexLanes& other, double factor) const {
    return {mul_add(other.real, factor, real), mul_add(other.imag, factor, imag)};
  }

  ComplexLanes plus_i(const ComplexLanes& other) const {
    return {real - other.imag, imag + other.real};
  }
  ComplexLanes minus_i(const ComplexLanes& other) const {
    return {real + other.imag, imag - other.real};
  }
};

// Cooley and Tukey (1965), by decimation in time.
class SmoothFft {
 public:
  static bool suits(Index length);

  explicit SmoothFft(Index length);

  // Where each frequency belongs in the input.
  View<Index> places() const { return places_; }

  // Not normalised.
  void backward(Span<ComplexLanes> x) const { transform(x, length_of(passes_)); }

 private:
  // Joins each `radix` neighbouring transforms of length `part` into one.
  struct Pass {
    Index radix;
    Index part;
    std::vector<std::complex<double>> twiddles;
  };

  void transform(Span<ComplexLanes> x, Index passes) const;

  std::vector<Pass> passes_;
  Indices places_{0};
};

}  // namespace breakstat
