// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/device_burst.h"
#include "io/radio/hackrf_handle.h"
#include "io/radio/radio_device.h"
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
};

/// A HackRF, driven through libhackrf. It receives except while a burst airs: the first transfer
/// already holds signal, and the receiver returns as soon as the library reports the flush.
class HackrfRadio : public RadioDevice
{
public:
    /// Opens and tunes the radio.
    explicit HackrfRadio(const HackrfSettings& settings);
    ~HackrfRadio() override;

    void start() override;
    void stop() noexcept override;
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;

private:
    struct Callbacks;
    enum class Mode { off, receiving, transmitting };
    enum class Flush { pending, done, failed };

    void open();
    void close();
    void start_receiving();
    void send_burst(std::unique_lock<std::mutex>& control, Duration airtime);
    void set_flush(Flush flush);
    void check_alive();

    const HackrfSettings d_settings;
    ReceiveQueue<int8_t> d_received;
    phy::Downconverter d_downconverter;
    phy::Upconverter d_upconverter;
    phy::Samples d_piece;
    std::atomic<uint64_t> d_watchdog_stops = 0;

    // Held around library calls. Those wait for the library's thread, so callbacks never take it.
    std::mutex d_control;
    Mode d_mode = Mode::off;
    int d_stalls_in_a_row = 0;
    std::optional<HackrfBurst> d_burst;
    std::optional<HackrfHandle> d_device;

    std::mutex d_flush_mutex;
    std::condition_variable d_flush_changed;
    Flush d_flush = Flush::done;
};

} // namespace gr::hamnet70::io
