// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <gnuradio/hamnet70/transceiver.h>
#include <optional>

namespace gr::hamnet70 {

/// Frequency, gains and crystal error can change while it runs, between bursts. A value that the
/// radio cannot do is refused by name, and the old one stays.
///
/// The port `command` takes the dictionaries and pairs of gr-uhd and gr-soapy, with the keys
/// `freq`, `gain`, `direction`, `gain_mode`, `freq_correction`, `dc_offset` and `iq_balance`, and
/// also `tx_freq`, `rx_gain`, `tx_gain` and `ppm`. Connect a station's `radio_command` to it.
///
/// Connect `tx_done` to the station too, which learns from it what it needs to know of the radio:
/// `deaf_time_s`, `reply_delay_s`, `latency_s`, `ptt_lead_s`, `ptt_tail_s`, `max_backoff_db` and
/// `noise_dbfs`.
class HAMNET70_API adjustable_transceiver : public transceiver
{
public:
    using sptr = std::shared_ptr<adjustable_transceiver>;

    virtual void set_frequency(double frequency) = 0;
    virtual double frequency() const = 0;

    /// 0 transmits on the frequency that it receives on.
    virtual void set_tx_frequency(double tx_frequency) = 0;
    virtual double tx_frequency() const = 0;

    virtual void set_ppm(double ppm) = 0;
    virtual double ppm() const = 0;

    /// With none, the gain follows the noise and the signals.
    virtual void set_rx_gain(std::optional<double> rx_gain) = 0;
    /// As set, or as it has been chosen.
    virtual double rx_gain() const = 0;

    /// A station's power control stays at or below this. None is a real radio's lowest.
    virtual void set_tx_gain(std::optional<double> tx_gain) = 0;
    virtual double tx_gain() const = 0;

    virtual void set_dc_trim(std::complex<double> dc_trim) = 0;
    virtual std::complex<double> dc_trim() const = 0;
    virtual void set_iq_trim(std::complex<double> iq_trim) = 0;
    virtual std::complex<double> iq_trim() const = 0;

    /// Frequencies, gains, timing and problems, as `hamnet70 status --json` has them under `radio`.
    virtual std::string status_json() const = 0;
};

} // namespace gr::hamnet70
