// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_ports.h"
#include "blocks/radio/usrp_blocks.h"
#include "common/require.h"
#include "io/radio/stream_radio.h"

#include <boost/thread/thread_only.hpp>
#include <dlfcn.h>
#include <filesystem>
#include <gnuradio/hamnet70/usrp_transceiver.h>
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
        // gr-uhd puts rx_rate on the first sample after a gap.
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
                add_item_tag(0, nitems_written(0), pmt::mp(usrp_length_tag),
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

// Loading UHD costs every program that links it about 20 ms and 14 MB, so the code that needs it
// is a plug-in in a folder beside this library. It stays loaded, as UHD's threads outlive a device.
void open_usrp(const driver_config& config, const RadioPlan& plan, UsrpBlocks& blocks)
{
    Dl_info library{};
    ::dladdr(reinterpret_cast<void*>(&open_usrp), &library);
    const auto path =
        std::filesystem::path(library.dli_fname).replace_filename("gnuradio-hamnet70") / "usrp.so";
    void* plugin = ::dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = plugin != nullptr ? ::dlsym(plugin, "hamnet70_open_usrp") : nullptr;
    if (entry == nullptr)
        throw std::runtime_error(std::string("USRP support is missing: ") + ::dlerror());
    reinterpret_cast<OpenUsrp*>(entry)(config, plan, blocks);
}

} // namespace

usrp_transceiver::sptr usrp_transceiver::make(const driver_config& config)
{
    const RadioPlan plan(config.radio, io::Ptt::Kind::usrp_gpio);
    const io::Padding padding = plan.padding(config.padding_s);
    require(!config.radio.antenna_power, "antenna_power: a USRP has none");
    RadioPortsConfig ports = open_ports(plan);
    UsrpBlocks usrp;
    open_usrp(config, plan, usrp);

    const UsrpStream& tx = plan.receive_only ? usrp.source : usrp.sink;
    const auto radio = std::make_shared<io::StreamRadio>(io::StreamRadioSettings{
        .rx = plan.place(usrp.source.rate_hz, usrp.source.centre_hz),
        .tx = plan.place(tx.rate_hz, tx.centre_hz),
        .sample_rate_hz = plan.sample_rate_hz,
        .passband_hz = plan.passband_hz,
        .padding = padding,
        .info = usrp.info,
    });
    // gr-uhd's source would wait for a lost device for ever, and keep the flowgraph alive.
    ports.on_failure = [source = usrp.source.block] {
        source->_post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    };
    auto block = gnuradio::make_block_sptr<TransceiverOf<usrp_transceiver>>("usrp_transceiver",
                                                                            radio, ports);
    block->connect(usrp.source.block, 0, gnuradio::make_block_sptr<DriverTap>(radio), 0);
    if (usrp.sink.block)
        block->connect(gnuradio::make_block_sptr<DriverFeed>(radio), 0, usrp.sink.block, 0);
    return block;
}

} // namespace gr::hamnet70
