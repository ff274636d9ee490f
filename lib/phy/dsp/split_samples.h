// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>

namespace gr::hamnet70::phy {

/// Floats as vector registers want them: aligned, and with zeros on each side for filters to read.
class Reals
{
public:
    static constexpr size_t margin = 32;

    size_t size() const { return d_size; }

    /// The values are left to chance. The storage only grows, as a receiver needs it again.
    void resize(size_t size)
    {
        if (d_values.size() < size + 2 * margin)
            d_values.resize(size + 2 * margin);
        d_size = size;
        std::fill_n(data() + size, margin, 0.0F);
    }
    void assign(size_t size, float value);

    float* data() { return d_values.data() + margin; }
    const float* data() const { return d_values.data() + margin; }
    float& operator[](size_t k) { return data()[k]; }
    float operator[](size_t k) const { return data()[k]; }

private:
    std::vector<float, boost::alignment::aligned_allocator<float, 64>> d_values;
    size_t d_size = 0;
};

/// A complex number for loops that must vectorise, which std::complex keeps them from.
struct Pair {
    float re;
    float im;
};

inline Pair operator+(Pair a, Pair b) { return { a.re + b.re, a.im + b.im }; }
inline Pair operator-(Pair a, Pair b) { return { a.re - b.re, a.im - b.im }; }
inline Pair operator*(float a, Pair b) { return { a * b.re, a * b.im }; }
inline Pair operator*(Pair a, Pair b)
{
    return { a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re };
}
inline Pair conj(Pair a) { return { a.re, -a.im }; }
inline float norm(Pair a) { return a.re * a.re + a.im * a.im; }
inline Pair pair_of(Sample a) { return { a.real(), a.imag() }; }
inline Sample sample_of(Pair a) { return { a.re, a.im }; }

/// These two take values, as the references of std::min and std::max also stop vectorising.
inline float lesser(float a, float b) { return a < b ? a : b; }
inline float greater(float a, float b) { return a > b ? a : b; }

/// Samples with I and Q apart.
struct SplitSamples {
    Reals re;
    Reals im;

    size_t size() const { return re.size(); }
    void resize(size_t size)
    {
        re.resize(size);
        im.resize(size);
    }
    void assign(size_t size, Sample value)
    {
        re.assign(size, value.real());
        im.assign(size, value.imag());
    }

    Pair operator[](size_t k) const { return { re[k], im[k] }; }
    /// What was there `delay` samples before sample k, within the margins.
    Pair delayed(size_t k, int delay) const
    {
        return { (re.data() - delay)[k], (im.data() - delay)[k] };
    }
    void set(size_t k, Pair value)
    {
        re[k] = value.re;
        im[k] = value.im;
    }

    /// Copy samples in and out, from place `first` on.
    void write(size_t first, SampleView samples);
    void read(size_t first, std::span<Sample> samples) const;

    /// Multiplies sample k by exp(j * (phase + frequency * k + drift * k^2 / 2)). The size is a
    /// multiple of 32, and the drift small enough to be neglected within so many.
    void turn(double phase, double frequency, double drift = 0);
};

} // namespace gr::hamnet70::phy
