// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hamnet70/api.h>

#include <map>
#include <string>

namespace gr::hamnet70 {

/*!
 * \brief Writes frame PDUs as pcapng, to a file or to a live pipe, for Wireshark.
 *
 * Port `in` takes received frames and port `sent` transmitted ones. Packets get the wall-clock
 * time; the receiver's keys `modcod`, `esn0_db`, `cfo_hz` and `level_dbfs` become their comment.
 * The block never waits for a pipe's reader: it holds 4096 frames, and then drops the oldest.
 */
class HAMNET70_API pcap_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pcap_sink>;

    /// \param path a file, which is replaced; a FIFO; or "-" for standard output
    static sptr make(const std::string& path);

    /// written, dropped, write_errors and malformed_pdus.
    virtual std::map<std::string, uint64_t> counters() const = 0;
    /// Empty until a write fails, as on a full disk.
    virtual std::string error() const = 0;
};

} // namespace gr::hamnet70
