// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/transceiver_of.h"
#include "io/drivers/hackrf_radio.h"

#include <gnuradio/hamnet70/hackrf_transceiver.h>

namespace gr::hamnet70 {
namespace {

class hackrf_transceiver_impl final : public TransceiverOf<hackrf_transceiver>
{
public:
    hackrf_transceiver_impl(const io::HackrfSettings& settings, const io::RadioPlan& plan)
        : gr::hier_block2("hackrf_transceiver",
                          plan.config.receive_only ? no_streams() : complex_stream(),
                          complex_stream()),
          TransceiverOf("", plan, [&] { return std::make_unique<io::HackrfRadio>(settings, plan); })
    {
    }

    void set_lna_gain(int gain) override { set_stages({ gain, vga_gain() }); }
    void set_vga_gain(int gain) override { set_stages({ lna_gain(), gain }); }
    int lna_gain() const override { return stages().lna_db; }
    int vga_gain() const override { return stages().vga_db; }

private:
    io::HackrfGains stages() const
    {
        return io::HackrfGains::share(rx_gain(), controls().lna_gain_db);
    }

    void set_stages(io::HackrfGains gains)
    {
        radio().change([&](Controls& controls) { gains.set_in(controls); });
    }
};

} // namespace

hackrf_transceiver::sptr hackrf_transceiver::make(const hackrf_config& config)
{
    io::RadioPlan plan(config.radio, io::Ptt::Kind::antenna_power);
    plan.controls.tx_gain_db = config.tx_gain;
    plan.controls.rx_gain_db = config.rx_gain;
    if (!config.rx_gain && !config.automatic_gain)
        io::HackrfGains{ config.lna_gain, config.vga_gain }.set_in(plan.controls);
    return gnuradio::make_block_sptr<hackrf_transceiver_impl>(
        io::HackrfSettings{ config.serial, config.rx_amp, config.tx_amp }, plan);
}

} // namespace gr::hamnet70
