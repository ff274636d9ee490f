// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/clip_counter.h"
#include "io/radio/device_burst.h"
#include "io/radio/hackrf_handle.h"
#include "io/radio/radio_device.h"
#include "io/radio/radio_guardian.h"
#include "io/radio/receive_queue.h"
#include "phy/dsp/downconverter.h"

#include <atomic>
#include <optional>

namespace gr::hamnet70::io {

struct HackrfSettings {
    std::string serial;
    double oscillator_hz = 0;
    ChannelPlacement channel;
    double sample_rate_hz = 0; ///< the modem's
    double passband_hz = 0;
    int lna_gain_db = 0;
    int vga_gain_db = 0;
    int tx_gain_db = 0;
    bool rx_amp = false;
    bool tx_amp = false;
    bool rx_antenna_power = false;
    bool tx_antenna_power = false;
    Padding padding;
    bool receive_only = false;
};

/// A HackRF, driven through libhackrf. It receives except while a burst airs: the first transfer
/// already holds signal, and the receiver returns as soon as the library reports the flush.
class HackrfRadio : public RadioDevice
{
public:
    /// Opens and tunes the radio. Refuses to transmit with firmware that is unfit for it.
    explicit HackrfRadio(const HackrfSettings& settings);
    ~HackrfRadio() override;

    void start() override;
    void stop() noexcept override;
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;
    RadioInfo info() const override { return d_info; }

private:
    struct Callbacks;
    enum class Mode { off, receiving, transmitting };
    enum class Flush { pending, done, failed };

    void open();
    void tune(const HackrfFirmware& firmware);
    RadioInfo describe() const;
    void close();
    void power_front_end(bool amplifier, bool antenna);
    void start_receiving();
    void send_burst(std::unique_lock<std::mutex>& control, Duration airtime);
    void set_flush(Flush flush);
    void check_alive();

    const HackrfSettings d_settings;
    ReceiveQueue<int8_t> d_received;
    phy::Downconverter d_downconverter;
    phy::Upconverter d_upconverter;
    phy::Samples d_piece;
    ClipCounter d_clipping;
    RadioInfo d_info;
    std::optional<RadioGuardian> d_guardian;
    std::atomic<uint64_t> d_watchdog_stops = 0;

    // Held around library calls. Those wait for the library's thread, so callbacks never take it.
    std::mutex d_control;
    Mode d_mode = Mode::off;
    int d_stalls_in_a_row = 0;
    bool d_tuned_explicitly = false;
    std::optional<HackrfBurst> d_burst;
    std::optional<HackrfHandle> d_device;

    std::mutex d_flush_mutex;
    std::condition_variable d_flush_changed;
    Flush d_flush = Flush::done;
};

} // namespace gr::hamnet70::io
