// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "phy/dsp/upconverter.h"

#include <atomic>

namespace gr::hamnet70::io {

/// Silence that a radio transmits before and after each burst.
struct Padding {
    Duration before{};
    Duration after{};
};

/// Cancels a mixer's leak and image: x becomes x + iq * conj(x) + dc.
struct Trim {
    std::complex<double> dc;
    std::complex<double> iq;

    bool operator==(const Trim&) const = default;
};

/// A burst at a radio's rate. Its length, the filters' tail included, is known from the start,
/// and its samples are made as they are read, so a long burst neither starts late nor fills memory.
class DeviceBurst
{
public:
    struct Shape {
        double offset_hz = 0; ///< of the channel in the radio's stream
        Padding padding;
        Trim trim;
        bool clamped = true; ///< to a magnitude of 1
    };

    /// The samples, the upconverter, whose filters are slow to design, and the flag, which any
    /// thread may set, must outlive the object.
    DeviceBurst(phy::SampleView burst,
                phy::Upconverter& upconverter,
                const Shape& shape,
                const std::atomic<bool>& cut_short);

    size_t size() const { return d_size; }
    Duration duration() const;

    /// Whether the radio should end the burst as soon as it can.
    bool cut_short() const { return d_cut_short; }

    /// The next samples. After the end comes silence.
    void read(std::span<phy::Sample> out);

private:
    void interpolate(std::span<phy::Sample> out);

    phy::SampleView d_rest;
    phy::Upconverter& d_upconverter;
    const Shape d_shape;
    const std::atomic<bool>& d_cut_short;
    phy::Mixer d_mixer;
    size_t d_silence_left;
    phy::Samples d_ready;
    size_t d_taken = 0;
    size_t d_size;
};

} // namespace gr::hamnet70::io
