// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/api.h>
#include <gnuradio/sync_block.h>

#include <map>
#include <string>

namespace gr::hamnet70 {

/// Plays any IQ recording that `hamnet70 decode` reads: raw samples, WAV, Wave64, FLAC, SigMF and
/// the files of most SDR programs, also in gzip, xz, zstd, zip or tar.
///
/// Integers are scaled so that full scale is 1. The first sample, and any at which the recording
/// retunes, has the tags `rx_rate` and, if the centre is known, `rx_freq`. The block does not
/// throttle. The counters are `samples` and `read_errors`.
class HAMNET70_API recording_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<recording_source>;

    /// \param path a file, a FIFO, or "-" for standard input
    /// \param format cf32, cs16, cs8 (hackrf_transfer) or cu8 (rtl_sdr) for raw samples; empty to
    /// go by content and name
    /// \param sample_rate in Hz; 0 takes it from the header or the name, and anything else
    /// overrides those \param swap_iq for a mirrored spectrum; `hamnet70 decode FILE` says when
    /// that is so \param repeat start again at the end; not for a pipe \param channel of a SigMF
    /// recording that has several \param fallback_rate in Hz, for a recording that has no rate of
    /// its own; 0 for none
    static sptr make(const std::string& path,
                     const std::string& format = "",
                     double sample_rate = 0,
                     bool swap_iq = false,
                     bool repeat = false,
                     unsigned channel = 0,
                     double fallback_rate = 0);

    /// At the recording's start, in samples a second.
    virtual double sample_rate() const = 0;
    /// At the recording's start, in Hz; 0 if it is not known.
    virtual double center_frequency() const = 0;

    /// A fault in the file is counted and logged, and ends the stream.
    virtual std::map<std::string, uint64_t> counters() const = 0;

    /// Where format, rate and centre came from: "format and rate from the header, centre from ...".
    virtual std::string origins() const = 0;
};

} // namespace gr::hamnet70
