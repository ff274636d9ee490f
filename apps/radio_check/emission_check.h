// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/radio.h"
#include "radio_check/band_probe.h"
#include "radio_check/probe.h"
#include "radio_check/report.h"

namespace gr::hamnet70::app {

/// Measures what a transmitter sends beside its signal. A second radio is tuned to each place in
/// turn, and the energy that a test burst adds there is set against that in the channel.
class EmissionCheck
{
public:
    /// Thrown when a stop signal comes.
    struct Interrupted {
    };
    /// Sends a burst of so many frames, and returns a while after its end.
    using SendBurst = std::function<void(size_t frames)>;

    /// Opens the listener, whose name is a value of --radio.
    EmissionCheck(Radio& sender,
                  const RadioSettings& settings,
                  const std::string& listener_name,
                  SendBurst send_burst);

    Findings run(const std::string& call);

private:
    struct Energy {
        double value = 0;
        double doubt = 0; ///< three standard deviations of the noise's share

        bool is_measurable() const { return value > doubt; }
    };
    /// One of the two faults of a mixer.
    struct Spur {
        const char* topic;
        const char* option;
        double offset_hz;
        double probe_step; ///< a trim that raises it to about -26 dBc
        std::complex<double> trim;
        std::function<void(std::complex<double>)> set_trim;
    };

    Finding judge_frames(const std::string& call);
    Finding judge_next_channels();
    Finding judge_spur(const Spur& spur);
    std::complex<double> find_trim(const Spur& spur, double present_energy);
    Energy energy_at(double offset_hz);
    double dbc(const Energy& energy) const;
    std::string in_words(const Energy& energy) const;
    /// Returns when the listener has delivered what it hears in this time.
    void listen_for(Duration time);
    void pause(Duration time);

    Radio& d_sender;
    const RadioSettings d_settings;
    const SendBurst d_send_burst;
    const double d_oscillator_offset_hz;
    Radio d_listener;
    const std::shared_ptr<Probe> d_frames;
    const std::shared_ptr<BandProbe> d_band;
    double d_channel_hz; ///< as the listener's crystal measures it
    double d_channel_energy = 0;
};

} // namespace gr::hamnet70::app
