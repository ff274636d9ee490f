// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hamnet70/api.h>

#include <map>
#include <string>

namespace gr::hamnet70 {

/// Writes frames as pcapng for Wireshark, which shows them with the dissector hamnet70.lua.
///
/// - `in`: frame PDUs, CRC included, from the Receiver. Packets get the wall-clock time, and the
///   keys `modcod`, `esn0_db`, `cfo_hz` and `level_dbfs` become their comment.
/// - `sent`: frame PDUs on their way to the Transmitter; they are marked as outbound.
///
/// For a live view, make a FIFO with "mkfifo NAME" and run "wireshark -k -i NAME". The block never
/// waits for the reader: it holds 4096 frames, and then drops the oldest. The counters are
/// `written`, `dropped`, `write_errors` and `malformed_pdus`.
class HAMNET70_API pcap_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pcap_sink>;

    /// \param path a file, which is replaced; a FIFO; or "-" for standard output
    /// \param max_bytes at this size a file becomes PATH.1 and is begun anew; 0 for no limit
    static sptr make(const std::string& path, double max_bytes = 0);

    /// The counts since the block was made.
    virtual std::map<std::string, uint64_t> counters() const = 0;
    /// Empty until a write fails, as on a full disk.
    virtual std::string error() const = 0;
};

} // namespace gr::hamnet70
