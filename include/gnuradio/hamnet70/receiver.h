// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

struct receiver_config {
    /// In Hz; any rate from two samples a symbol up. If an `rx_rate` tag gives another, both are
    /// tried until a frame is decoded. 0 takes the tag's alone.
    double sample_rate = 400e3;
    double symbol_rate = 100e3; //!< in Hz
    /// Where the signal lies, in Hz from the centre, to within a fifth of the symbol rate.
    double offset = 0;
    /// Take the CRC off the PDUs, as for bytes of your own. A MAC or a Mesh Node needs it left on.
    bool strip_crc = false;
    std::string length_tag = "packet_len"; //!< the key of the byte stream's length tags
    std::string station;                   //!< a callsign for the block's log lines
};

/// Finds and decodes packets in samples at any level, with no AGC, filter or synchroniser in front.
/// It removes carriers, narrow FM and impulses. An `rx_time` tag marks a break in the input.
///
/// - `out`: a PDU of bytes for each frame with a good CRC. Its keys are `time_s` (when the preamble
///   began), `duration_s`, `modcod`, `esn0_db`, `cfo_hz` and `level_dbfs`.
/// - `text`: each frame without its CRC as text, for a Message Debug or a Message Edit Box whose
///   Pair Mode is off.
/// - The optional stream output: the frames without their CRC, as a tagged stream of bytes. The
///   receiver waits for whatever reads it.
/// - `activity`: for carrier sense, dictionaries with the same keys, `event` (`packet_start` or
///   `packet_lost`) and `remaining_s`.
/// - `symbols`: the data symbols of each packet as a complex PDU, for a Constellation Sink of the
///   type Complex Message. The key `ok` is false if the packet was not decoded.
///
/// The counters are `frames`, `frames_rescued`, `frames_combined`, `preambles`, `bad_headers`,
/// `crc_failures` and `bad_samples`.
class HAMNET70_API receiver : public counting_block
{
public:
    using sptr = std::shared_ptr<receiver>;

    static sptr make(const receiver_config& config);

    /// Some of the same fields, by their place.
    static sptr make(double sample_rate = 400e3,
                     double symbol_rate = 100e3,
                     double offset = 0,
                     bool strip_crc = false);

    /// For a spectrum display: the input since the last call, or its first 130 000 samples or so.
    /// It is kept only while the calls come at most five seconds apart. Any thread may ask.
    virtual std::vector<gr_complex> take_samples() = 0;

    /// The carriers, modulated signals and impulses that it has removed in the last two seconds.
    virtual std::string interference_json() const = 0;

    /// Bursts that are already on their way are still received at the old offset.
    virtual void set_offset(double offset) = 0;
    virtual double offset() const = 0;
};

} // namespace gr::hamnet70
