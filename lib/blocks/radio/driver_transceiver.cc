// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/driver_transceiver.h"

#include <boost/thread/thread_only.hpp>
#include <gnuradio/sync_block.h>

namespace gr::hamnet70 {
namespace {

/// Hands the driver's samples to the radio.
class DriverTap : public gr::sync_block
{
public:
    explicit DriverTap(std::shared_ptr<io::StreamRadio> radio)
        : gr::sync_block("driver_tap", complex_stream(), no_streams()), d_radio(std::move(radio))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        if (!d_radio->running())
            return WORK_DONE;
        // Both drivers put rx_rate on the first sample after a gap; rx_time needs a clock.
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, d_break_key);
        bool after_break = false;
        for (const gr::tag_t& tag : tags) {
            if (tag.offset > nitems_read(0)) {
                count = static_cast<int>(tag.offset - nitems_read(0));
                break;
            }
            after_break = true;
        }
        d_radio->deliver(phy::SampleView(static_cast<const phy::Sample*>(inputs[0]), count),
                         after_break);
        return count;
    }

private:
    const pmt::pmt_t d_break_key = pmt::mp("rx_rate");
    std::shared_ptr<io::StreamRadio> d_radio;
};

/// Hands the radio's bursts to the driver, each tagged with its length at the driver's rate.
class DriverFeed : public gr::sync_block
{
public:
    explicit DriverFeed(std::shared_ptr<io::StreamRadio> radio)
        : gr::sync_block("driver_feed", no_streams(), complex_stream()), d_radio(std::move(radio))
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const std::span<phy::Sample> out(static_cast<phy::Sample*>(outputs[0]), room);
        while (const auto outgoing = d_radio->fetch(out, stop_check_interval)) {
            if (outgoing->burst_samples > 0)
                add_item_tag(0, nitems_written(0), pmt::mp(driver_length_tag),
                             pmt::from_long(static_cast<long>(outgoing->burst_samples)));
            if (outgoing->count > 0)
                return static_cast<int>(outgoing->count);
            boost::this_thread::interruption_point();
        }
        return WORK_DONE;
    }

private:
    std::shared_ptr<io::StreamRadio> d_radio;
};

} // namespace

DriverRadio::DriverRadio(const driver_config& config, OpenDriver& open)
{
    const RadioPlan plan(config.radio);
    require_range("padding_s", config.padding_s, 0, 0.1);
    open(config, plan, blocks);

    const auto place = [&](const DriverStream& stream) {
        return stream.block ? plan.place(stream.rate_hz, stream.centre_hz)
                            : io::ChannelPlacement{ plan.sample_rate_hz, 0 };
    };
    radio = std::make_shared<io::StreamRadio>(io::StreamRadioSettings{
        .rx = place(blocks.source),
        .tx = place(blocks.sink),
        .sample_rate_hz = plan.sample_rate_hz,
        .passband_hz = plan.passband_hz,
        .padding_s = config.padding_s,
    });
    ports = { plan.sample_rate_hz, plan.max_burst_s, config.radio.receive_only };
    // A driver's source would wait for a lost device for ever, and keep the flowgraph alive.
    ports.on_failure = [source = blocks.source.block] {
        source->_post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    };
}

void DriverRadio::wire(gr::hier_block2& transceiver) const
{
    transceiver.connect(blocks.source.block, 0, gnuradio::make_block_sptr<DriverTap>(radio), 0);
    if (blocks.sink.block)
        transceiver.connect(gnuradio::make_block_sptr<DriverFeed>(radio), 0, blocks.sink.block, 0);
}

} // namespace gr::hamnet70
