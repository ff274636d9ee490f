// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/receiver.h>

#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "blocks/modem/input_reader.h"
#include "blocks/modem/sample_tap.h"
#include "io/report/interference_json.h"
#include "phy/format/crc.h"
#include "phy/rx/receiver.h"

#include <mutex>

namespace gr::hamnet70 {
namespace {

class receiver_impl : public receiver
{
public:
    receiver_impl(const phy::ReceiverConfig& config, bool strip_crc)
        : gr::block("receiver", complex_stream(), no_streams()),
          d_bytes_stripped(strip_crc ? phy::crc_bytes : 0),
          d_receiver(config, callbacks())
    {
        for (const auto& port : { d_out, d_activity, d_symbols })
            message_port_register_out(port);
    }

    bool start() override
    {
        d_receiver.keep_symbols(!pmt::is_null(message_subscribers(d_symbols)));
        return true;
    }

    std::vector<gr_complex> take_samples() override { return d_tap.take(); }

    void forecast(int, gr_vector_int& required) override { required[0] = d_input.required(); }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const auto portion = d_input.peek(inputs[0], available[0]);
        std::vector<gr::tag_t> breaks;
        get_tags_in_range(breaks, 0, portion.first, portion.first + portion.samples.size(),
                          d_rx_time);
        size_t done = 0;
        for (const gr::tag_t& tag : breaks) {
            const size_t until = tag.offset - portion.first;
            d_receiver.process(portion.samples.subspan(done, until - done));
            d_receiver.flush();
            done = until;
        }
        d_receiver.process(portion.samples.subspan(done));
        if (portion.is_last)
            d_receiver.flush();
        d_tap.offer(portion.samples);
        d_input.consume(portion);

        const std::lock_guard lock(d_mutex);
        d_counters = d_receiver.counters();
        d_interference = d_receiver.interference();
        return 0;
    }

    std::map<std::string, uint64_t> counters() const override
    {
        const std::lock_guard lock(d_mutex);
        return { { "frames", d_counters.frames },
                 { "frames_rescued", d_counters.frames_rescued },
                 { "frames_combined", d_counters.frames_combined },
                 { "preambles", d_counters.preambles },
                 { "bad_headers", d_counters.bad_headers },
                 { "crc_failures", d_counters.crc_failures },
                 { "bad_samples", d_counters.bad_samples } };
    }

    std::string interference_json() const override
    {
        const std::lock_guard lock(d_mutex);
        return io::to_json(d_interference);
    }

private:
    phy::ReceiverCallbacks callbacks()
    {
        return { .on_frame = [this](const phy::ReceivedFrame& frame) { publish(frame); },
                 .on_packet_start =
                     [this](const phy::SignalReport& signal, double remaining_s) {
                         report("packet_start", signal, remaining_s);
                     },
                 .on_packet_lost =
                     [this](const phy::SignalReport& signal) {
                         report("packet_lost", signal, 0);
                     } };
    }

    void publish(const phy::ReceivedFrame& received)
    {
        const Metadata meta = to_metadata(received.signal);
        const ByteView frame = received.frame;
        message_port_pub(d_out, make_pdu(meta, frame.first(frame.size() - d_bytes_stripped)));
        if (!received.symbols.empty())
            message_port_pub(d_symbols, make_pdu(meta, received.symbols));
    }

    void report(const char* event, const phy::SignalReport& signal, double remaining_s)
    {
        message_port_pub(d_activity, to_metadata(signal)
                                         .set_text("event", event)
                                         .set_number("remaining_s", remaining_s)
                                         .dict());
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const pmt::pmt_t d_activity = pmt::mp("activity");
    const pmt::pmt_t d_symbols = pmt::mp("symbols");
    const pmt::pmt_t d_rx_time = pmt::mp("rx_time");
    const size_t d_bytes_stripped;
    InputReader d_input{ *this };
    SampleTap d_tap;
    phy::Receiver d_receiver;
    mutable std::mutex d_mutex;
    // Copies for other threads.
    phy::ReceiverCounters d_counters;
    phy::InterferenceReport d_interference;
};

} // namespace

receiver::sptr receiver::make(double sample_rate, double symbol_rate, double offset, bool strip_crc)
{
    return gnuradio::make_block_sptr<receiver_impl>(
        phy::ReceiverConfig{ sample_rate, symbol_rate, offset }, strip_crc);
}

} // namespace gr::hamnet70
