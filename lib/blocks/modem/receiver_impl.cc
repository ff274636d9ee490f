// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/receiver.h>

#include "blocks/common/advice.h"
#include "blocks/common/streams.h"
#include "blocks/modem/frame_stream.h"
#include "blocks/modem/input_reader.h"
#include "blocks/modem/offset_setting.h"
#include "blocks/modem/sample_tap.h"
#include "blocks/modem/tunable_receiver.h"
#include "common/require.h"
#include "io/report/interference_json.h"
#include "phy/format/crc.h"

#include <gnuradio/block_detail.h>

namespace gr::hamnet70 {
namespace {

class receiver_impl : public receiver
{
public:
    explicit receiver_impl(const receiver_config& config)
        : gr::block("receiver", complex_stream(), optional_byte_stream()),
          d_config(config),
          d_rate_hz(config.sample_rate),
          d_offset(*this, config.offset),
          d_stream(config.length_tag)
    {
        require(!config.length_tag.empty(), "length_tag must not be empty");
        check(config.sample_rate, config.offset);
        d_logger = station_logger(d_logger, config.station);
        retune(std::nullopt, { .symbol_rate_hz = config.symbol_rate, .offset_hz = config.offset });
        set_tag_propagation_policy(TPP_DONT);
        for (const auto& port : { d_out, d_text, d_activity, d_symbols })
            message_port_register_out(port);
    }

    void set_offset(double offset) override
    {
        check(d_rate_hz, offset);
        d_offset.set(offset);
    }

    double offset() const override { return d_offset.get(); }

    bool start() override
    {
        TunableReceiver::Settings settings = d_receiver.settings();
        settings.reports_packets = is_wired(*this, d_symbols);
        d_receiver.tune(settings);
        return d_offset.set_running(true);
    }

    bool stop() override { return d_offset.set_running(false); }

    std::vector<gr_complex> take_samples() override { return d_tap.take(); }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_stream.empty() || detail()->noutputs() == 0 ? d_input.required() : 0;
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_stream.empty() || outputs.empty())
            read(d_input.peek(inputs[0], available[0]));
        if (outputs.empty())
            return 0;
        std::vector<gr::tag_t> tags;
        const size_t count =
            d_stream.read({ static_cast<uint8_t*>(outputs[0]), static_cast<size_t>(space) },
                          nitems_written(0), tags);
        for (const gr::tag_t& tag : tags)
            add_item_tag(0, tag);
        return static_cast<int>(count);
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
    /// A sample rate of 0 is not yet known, and may turn out to be any.
    void check(double sample_rate_hz, double offset_hz) const
    {
        const double highest_hz = 1e5 * d_config.symbol_rate;
        phy::check_rates(sample_rate_hz == 0 ? highest_hz : sample_rate_hz, d_config.symbol_rate,
                         offset_hz);
    }

    void read(const InputReader::Portion& portion)
    {
        for (const auto& [offset_hz, position] : d_offset.take_changes()) {
            TunableReceiver::Settings settings = d_receiver.settings();
            settings.offset_hz = offset_hz;
            std::erase_if(settings.sample_rates_hz, [&](double rate_hz) {
                return std::abs(settings.offset_hz) > rate_hz / 2;
            });
            d_receiver.tune(settings, position - std::min(position, portion.first));
        }
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, portion.first, portion.first + portion.samples.size());
        std::ranges::stable_sort(tags, gr::tag_t::offset_compare);
        size_t done = 0;
        for (const gr::tag_t& tag : tags) {
            const bool is_break = pmt::eq(tag.key, d_rx_time);
            if (!is_break && !pmt::eq(tag.key, d_rx_rate))
                continue;
            d_receiver.process(portion.samples.subspan(done, tag.offset - portion.first - done));
            done = tag.offset - portion.first;
            if (is_break)
                d_receiver.flush();
            else
                follow_rate(Metadata().set("rate", tag.value).number("rate"));
        }
        d_receiver.process(portion.samples.subspan(done));
        if (portion.is_last)
            d_receiver.flush();
        if (d_rate_hz == 0 && !d_tagged_rate_hz)
            d_advice.give(*d_logger, "the input has no rx_rate tag. Set Sample Rate, which is 0");
        d_tap.offer(portion.samples);
        d_input.consume(portion);

        const std::lock_guard lock(d_mutex);
        d_counters = d_receiver.counters();
        d_interference = d_receiver.interference();
    }

    /// The tag alone does not decide, since GNU Radio's resamplers pass it on unchanged.
    void follow_rate(std::optional<double> tagged_hz)
    {
        if (!tagged_hz || std::exchange(d_tagged_rate_hz, tagged_hz) == tagged_hz)
            return;
        if (std::abs(*tagged_hz - d_config.sample_rate) <= 1e-5 * d_config.sample_rate)
            return retune(std::nullopt, d_receiver.settings());
        try {
            phy::check_rates(*tagged_hz, d_config.symbol_rate, d_receiver.settings().offset_hz);
        } catch (const std::invalid_argument& error) {
            return d_advice.give(*d_logger, "the sample rate of the rx_rate tag cannot be used: {}",
                                 error.what());
        }
        if (d_config.sample_rate != 0)
            d_logger->info("an rx_rate tag gives a sample rate of {:.10g} Hz, and Sample Rate is "
                           "{:.10g}; trying both",
                           *tagged_hz, d_config.sample_rate);
        retune(tagged_hz, d_receiver.settings());
    }

    void retune(std::optional<double> tagged_hz, TunableReceiver::Settings settings)
    {
        settings.sample_rates_hz.clear();
        if (d_config.sample_rate > 0 && d_config.sample_rate >= 2 * std::abs(settings.offset_hz))
            settings.sample_rates_hz.push_back(d_config.sample_rate);
        if (tagged_hz)
            settings.sample_rates_hz.push_back(*tagged_hz);
        d_rate_hz = std::max(d_config.sample_rate, tagged_hz.value_or(0));
        d_receiver.tune(settings);
    }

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
                         explain_loss(signal);
                     },
                 .on_packet = [this](const phy::HeardPacket& packet) { show(packet); } };
    }

    void publish(const phy::ReceivedFrame& received)
    {
        const Metadata meta = to_metadata(received.signal);
        const ByteView frame = received.frame;
        const ByteView bare = frame.first(frame.size() - phy::crc_bytes);
        if (const auto& rates_hz = d_receiver.settings().sample_rates_hz; rates_hz.size() == 1)
            d_rate_hz = rates_hz.front();
        message_port_pub(d_out, make_pdu(meta, d_config.strip_crc ? bare : frame));
        if (is_wired(*this, d_text))
            message_port_pub(d_text, make_text(bare));
        if (detail()->noutputs() > 0)
            d_stream.push(meta, bare);
    }

    void show(const phy::HeardPacket& packet)
    {
        if (!packet.symbols.empty())
            message_port_pub(
                d_symbols,
                make_pdu(to_metadata(packet.signal).set_flag("ok", packet.ok), packet.symbols));
    }

    /// A station's link layer has its own words for a bad link.
    void explain_loss(const phy::SignalReport& signal)
    {
        const phy::ReceiverCounters counted = d_receiver.counters();
        if (counted.frames > 0 || counted.crc_failures < 5 || !d_config.station.empty())
            return;
        const double needed_db = phy::threshold_db(signal.modcod, signal.modcod->max_frame_bytes);
        if (signal.esn0_db > needed_db + 3)
            d_advice.give(*d_logger,
                          "packets are strong enough, but none has a good CRC. For bytes "
                          "of its own, the sender must turn on Append CRC");
        else
            d_advice.give(*d_logger,
                          "packets arrive at an Es/N0 of {:.1f} dB, and none is decoded: {} needs "
                          "about {:.0f} dB. Choose a slower MODCOD, or lower the noise",
                          signal.esn0_db, signal.modcod->label, needed_db);
    }

    void report(const char* event, const phy::SignalReport& signal, double remaining_s)
    {
        message_port_pub(d_activity, to_metadata(signal)
                                         .set_text("event", event)
                                         .set_number("remaining_s", remaining_s)
                                         .dict());
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const pmt::pmt_t d_text = pmt::mp("text");
    const pmt::pmt_t d_activity = pmt::mp("activity");
    const pmt::pmt_t d_symbols = pmt::mp("symbols");
    const pmt::pmt_t d_rx_time = pmt::mp("rx_time");
    const pmt::pmt_t d_rx_rate = pmt::mp("rx_rate");
    const receiver_config d_config;
    std::optional<double> d_tagged_rate_hz;
    std::atomic<double> d_rate_hz; ///< the highest that is tried
    OffsetSetting d_offset;
    InputReader d_input{ *this };
    SampleTap d_tap;
    TunableReceiver d_receiver{ callbacks() };
    FrameStream d_stream;
    Advice d_advice;
    mutable std::mutex d_mutex;
    // Copies for other threads.
    phy::ReceiverCounters d_counters;
    phy::InterferenceReport d_interference;
};

} // namespace

receiver::sptr receiver::make(const receiver_config& config)
{
    return gnuradio::make_block_sptr<receiver_impl>(config);
}

receiver::sptr receiver::make(double sample_rate, double symbol_rate, double offset, bool strip_crc)
{
    return make(receiver_config{ .sample_rate = sample_rate,
                                 .symbol_rate = symbol_rate,
                                 .offset = offset,
                                 .strip_crc = strip_crc });
}

} // namespace gr::hamnet70
