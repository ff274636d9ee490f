// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/api.h>
#include <gnuradio/sync_block.h>

#include <map>
#include <string>

namespace gr::hamnet70 {

/*!
 * \brief Plays any IQ recording that `hamnet70 decode` reads, as complex samples.
 *
 * Raw samples, WAV, FLAC, SigMF and the files of most SDR programs, compressed or not.
 * Integers are scaled so that full scale is 1. The first sample, and any at which the recording
 * retunes, has the tags `rx_rate` and, if the centre is known, `rx_freq`. It does not throttle.
 */
class HAMNET70_API recording_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<recording_source>;

    /*!
     * \param path a file, a FIFO, or "-" for standard input
     * \param format cf32, cs16, cs8 or cu8 for raw samples; empty to go by content and name
     * \param sample_rate in samples a second; 0 takes it from the recording, which must have it
     * \param swap_iq exchange I and Q
     * \param repeat start again at the end; not for a pipe
     * \param channel of a SigMF recording that has several
     */
    static sptr make(const std::string& path,
                     const std::string& format = "",
                     double sample_rate = 0,
                     bool swap_iq = false,
                     bool repeat = false,
                     unsigned channel = 0);

    /// At the recording's start, in samples a second.
    virtual double sample_rate() const = 0;
    /// At the recording's start, in Hz; 0 if it is not known.
    virtual double center_frequency() const = 0;

    /// samples, and read_errors: a fault in the file is logged and ends the stream.
    virtual std::map<std::string, uint64_t> counters() const = 0;

    /// Where format, rate and centre came from: "format and rate from the header, centre from ...".
    virtual std::string origins() const = 0;
};

} // namespace gr::hamnet70
