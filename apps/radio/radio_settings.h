// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"

#include <complex>
#include <gnuradio/hamnet70/air_config.h>
#include <optional>
#include <string>

namespace gr::hamnet70::app {

class Options;

enum class RadioUse { transmit, listen };

/// What the user says about the radio. Each field is the option of the same name.
struct RadioSettings {
    RadioUse use = RadioUse::transmit;
    std::string radio;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    std::optional<double> frequency_hz;
    double ppm = 0;
    std::optional<double> tuning_offset_hz;
    bool tuning_above = false; ///< it was written with a plus sign
    std::optional<double> device_rate_hz;

    std::optional<double> rx_gain_db;
    std::optional<double> lna_gain_db;
    std::optional<double> vga_gain_db;
    bool rx_amp = false;
    std::string rx_antenna;
    bool antenna_power = false;

    std::optional<double> tx_frequency_hz;
    std::optional<double> tx_gain_db;
    std::complex<double> dc_trim;
    std::complex<double> iq_trim;
    bool no_identification = false;
    bool tx_amp = false;
    std::string tx_antenna;
    std::optional<double> reply_delay_s;
    std::optional<double> padding_s;
    std::optional<double> max_burst_s;
    bool allow_out_of_band = false;
    std::optional<double> deaf_time_s;

    ptt_config ptt;
    phy::BurstShape shape;

    /// Between the modem and the radio.
    double sample_rate_hz() const
    {
        return symbol_rate_hz * (phy::default_sample_rate_hz / phy::default_symbol_rate_hz);
    }
};

/// Declares --radio and all that goes with it, in groups of their own; so call it last.
void add_radio_options(Options& options, RadioSettings& settings, RadioUse use);

enum class RadioKind { air, hackrf, pluto, uhd, soapy };

/// The value of --radio, taken apart.
struct RadioName {
    RadioKind kind = RadioKind::air;
    std::string argument; ///< the serial number, the URI or the driver's arguments
    air_config air;       ///< the socket and the seat on the simulated channel
};

/// Checks the settings as far as that is possible without opening the radio, the rules for
/// transmitting included. Throws std::invalid_argument, naming the option to change.
RadioName check_radio_settings(const RadioSettings& settings, const std::string& callsign);

} // namespace gr::hamnet70::app
