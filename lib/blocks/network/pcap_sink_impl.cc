// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/pcap_sink.h>

#include "blocks/common/counters.h"
#include "blocks/common/pdu.h"
#include "common/require.h"
#include "io/capture/live_capture.h"
#include "io/capture/pcapng.h"

#include <atomic>
#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {
namespace {

class pcap_sink_impl : public pcap_sink
{
public:
    pcap_sink_impl(const std::string& path, uint64_t max_bytes)
        : gr::block("pcap_sink", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_capture(path, max_bytes)
    {
        add_port("in", io::Direction::received);
        add_port("sent", io::Direction::sent);
    }

    bool stop() override
    {
        d_capture.drain();
        return true;
    }

    std::map<std::string, uint64_t> counters() const override
    {
        const io::CaptureCounters counters = d_capture.counters();
        return { { "written", counters.written },
                 { "dropped", counters.dropped },
                 { "write_errors", counters.write_errors },
                 { "malformed_pdus", d_malformed } };
    }

    std::string error() const override { return d_capture.error(); }

private:
    void add_port(const char* name, io::Direction direction)
    {
        message_port_register_in(pmt::mp(name));
        set_msg_handler(pmt::mp(name), [this, direction](const pmt::pmt_t& message) {
            write(message, direction);
        });
    }

    void write(const pmt::pmt_t& message, io::Direction direction)
    {
        const auto pdu = parse_pdu(message);
        if (!pdu || pdu->data.empty() || pdu->data.size() > phy::longest_frame_bytes) {
            log_drop(*d_logger, ++d_malformed,
                     wrong_type(message, "a PDU of bytes with one frame"));
            return;
        }
        std::optional<phy::SignalReport> signal;
        if (pdu->meta.has("esn0_db"))
            signal = to_signal_report(pdu->meta);
        const std::chrono::duration<double> now =
            std::chrono::system_clock::now().time_since_epoch();
        const bool was_sound = error().empty();
        d_capture.write(io::pcapng_packet(pdu->data, now.count(), direction, signal));
        if (was_sound && !error().empty())
            d_logger->error("{}; the capture ends here", error());
    }

    io::LiveCapture d_capture;
    std::atomic<uint64_t> d_malformed = 0;
};

} // namespace

pcap_sink::sptr pcap_sink::make(const std::string& path, double max_bytes)
{
    require(!path.empty(), "path must name a file, a FIFO or - for standard output");
    require(max_bytes == 0 || (max_bytes >= 1e4 && max_bytes <= 1e15),
            "a capture's limit must be 10k bytes or more, or 0 for none");
    return gnuradio::make_block_sptr<pcap_sink_impl>(path, static_cast<uint64_t>(max_bytes));
}

} // namespace gr::hamnet70
