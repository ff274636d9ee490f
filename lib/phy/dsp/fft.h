// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <memory>

struct fftwf_plan_s;

namespace gr::hamnet70::phy {

/// A discrete Fourier transform between two buffers of its own. It is our only way to FFTW, whose
/// planner takes one thread of a process at a time: any thread may make one of these.
///
/// Each size is planned once and kept for good, so use few sizes. After that, making one costs
/// two allocations.
class Fft
{
public:
    explicit Fft(size_t size);

    size_t size() const { return d_size; }

    /// Both begin as zeros. Bin 0 is the centre frequency.
    std::span<Sample> time() { return { d_time.get(), d_size }; }
    std::span<Sample> bins() { return { d_bins.get(), d_size }; }

    /// From time() to bins(), which it returns. It leaves time() as it was.
    std::span<Sample> forward();
    /// The way back, which leaves bins() as they were. Both in turn multiply by size().
    std::span<Sample> backward();

private:
    using Buffer = std::unique_ptr<Sample[], void (*)(void*)>;

    size_t d_size;
    Buffer d_time;
    Buffer d_bins;
    fftwf_plan_s* d_forward;
    fftwf_plan_s* d_backward;
};

} // namespace gr::hamnet70::phy
