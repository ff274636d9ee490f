// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/downconverter.h"
#include "phy/format/channel_config.h"
#include "phy/rx/clean/cleaner.h"
#include "phy/rx/detect/baseband.h"

namespace gr::hamnet70::phy {

/// The receiver's front half: picks out and cleans the channel, and finds and measures each
/// preamble in it. It never stops searching, so a packet that breaks off cannot hide the next one.
class PreambleFinder
{
public:
    struct Output {
        SampleView channel; ///< at two samples a symbol
        Samples removed;    ///< see Cleaner::take_removed()
        std::vector<Acquisition> acquisitions;
    };

    /// Throws std::invalid_argument for rates that cannot work.
    explicit PreambleFinder(const ChannelConfig& config,
                            std::optional<Cleaner::Memory> memory = {});

    /// The output holds until the next call. A preamble is reported within max_report_delay samples
    /// of the channel after its start.
    const Output& process(SampleView samples);
    static constexpr int64_t max_report_delay = acquisition_span + 16;

    /// Zeros after the input's end that bring all of it through the filters.
    size_t drain_samples() const;

    /// For the finder that takes over after a break in the input.
    const Cleaner::Memory& memory() const { return d_cleaner.memory(); }
    InterferenceReport interference() const;

    /// Input samples that were not finite or absurdly large, and were taken as zero.
    uint64_t bad_samples() const { return d_bad_samples; }

private:
    SampleView mend(SampleView samples);
    std::optional<Detection> confirm(const Detection& detection);
    void acquire_detections();

    ChannelConfig d_config;
    Downconverter d_downconverter;
    Cleaner d_cleaner;
    PreambleDetector d_detector;
    SampleWindow d_window;
    Baseband d_scratch;
    Fft d_fft{ 128 };
    Samples d_mended;
    std::vector<Detection> d_detections;
    int64_t d_ignore_before = 0;
    int64_t d_clean_until = 0;
    uint64_t d_bad_samples = 0;
    Output d_output;
};

} // namespace gr::hamnet70::phy
