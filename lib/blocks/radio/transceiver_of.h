// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/streams.h"
#include "blocks/radio/radio_ports.h"

#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

/// A public transceiver block over any radio.
template <typename Interface>
class TransceiverOf : public Interface
{
public:
    using Controls = io::RadioControls;
    using Gain = std::optional<double>;

    TransceiverOf(const std::string& name,
                  const io::RadioPlan& plan,
                  const RadioPorts::OpenDevice& open_device)
        : gr::hier_block2(
              name, plan.config.receive_only ? no_streams() : complex_stream(), complex_stream()),
          d_ports(std::make_shared<RadioPorts>(plan, open_device))
    {
        RadioPorts::wire(d_ports, *this);
    }

    io::RadioCounters counters() const override { return d_ports->counters(); }
    std::string failure() const override { return d_ports->failure(); }
    io::RadioInfo info() const override { return d_ports->info(); }
    std::string status_json() const override { return d_ports->status_json(); }

    void set_frequency(double frequency) override { set(&Controls::frequency_hz, frequency); }
    void set_tx_frequency(double frequency) override { set(&Controls::tx_frequency_hz, frequency); }
    void set_ppm(double ppm) override { set(&Controls::ppm, ppm); }
    void set_tx_gain(Gain gain) override { set(&Controls::tx_gain_db, gain); }
    void set_rx_gain(Gain gain) override
    {
        radio().change([&](Controls& controls) {
            controls.rx_gain_db = gain;
            controls.lna_gain_db.reset();
        });
    }
    void set_dc_trim(std::complex<double> trim) override
    {
        radio().change([&](Controls& controls) { controls.trim.dc = trim; });
    }
    void set_iq_trim(std::complex<double> trim) override
    {
        radio().change([&](Controls& controls) { controls.trim.iq = trim; });
    }

    double frequency() const override { return controls().frequency_hz; }
    double tx_frequency() const override { return controls().tx_frequency_hz; }
    double ppm() const override { return controls().ppm; }
    double tx_gain() const override { return radio().state().tx_ceiling_db; }
    double rx_gain() const override
    {
        return controls().rx_gain_db.value_or(radio().state().frontend.rx_gain_db);
    }
    std::complex<double> dc_trim() const override { return controls().trim.dc; }
    std::complex<double> iq_trim() const override { return controls().trim.iq; }

protected:
    io::Radio& radio() const { return d_ports->radio(); }
    Controls controls() const { return radio().state().controls; }

private:
    template <typename Value>
    void set(Value Controls::*control, Value value)
    {
        radio().change([&](Controls& controls) { controls.*control = value; });
    }

    std::shared_ptr<RadioPorts> d_ports;
};

} // namespace gr::hamnet70
