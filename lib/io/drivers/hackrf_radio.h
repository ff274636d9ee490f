// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/drivers/deaf_time_meter.h"
#include "io/drivers/hackrf_burst.h"
#include "io/drivers/hackrf_handle.h"
#include "io/radio/radio_guardian.h"
#include "io/radio/radio_plan.h"
#include "io/radio/receive_queue.h"

namespace gr::hamnet70::io {

struct HackrfSettings {
    std::string serial;
    bool rx_amp = false;
    bool tx_amp = false;
};

/// A HackRF's two receive gains.
struct HackrfGains {
    int lna_db = 0;
    int vga_db = 0;

    /// Shares a gain about evenly, unless the first stage's is given.
    static HackrfGains share(double total_db, std::optional<double> lna_db);
    /// Throws std::invalid_argument for a gain between the steps, and else changes the controls.
    void set_in(RadioControls& controls) const;
};

/// A HackRF, driven through libhackrf. It receives except while a burst airs: the first transfer
/// already holds signal, and the receiver returns as soon as the library reports the flush.
class HackrfRadio final : public RadioDevice
{
public:
    /// Opens the radio. Refuses to transmit with firmware that is unfit for it.
    HackrfRadio(HackrfSettings settings, const RadioPlan& plan);
    ~HackrfRadio() override { close(); }

    RadioTraits traits() const override;
    RadioTiming timing() const override
    {
        RadioTiming timing = real_radio_timing(d_deaf_time.value());
        timing.deaf_time_is_measured = true;
        return timing;
    }
    StreamCentres set(const Frontend& frontend) override;
    void start() override;
    void stop() noexcept override;
    void transmit(DeviceBurst& burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;
    RadioInfo info() const override { return d_info; }

private:
    struct Callbacks;
    enum class Mode { off, receiving, transmitting };
    enum class Flush { pending, done, failed };

    void open();
    void apply(const Frontend& frontend, const std::optional<Frontend>& before);
    void tune(double oscillator_hz);
    RadioInfo describe() const;
    void close();
    void power_front_end(bool amplifier, bool antenna);
    void start_receiving();
    void send_burst(std::unique_lock<std::mutex>& control, Duration airtime);
    void set_flush(Flush flush);
    void count_receive_shortfalls();
    void check_health();

    const HackrfSettings d_settings;
    const RadioPlan d_plan;
    const double d_rate_hz;
    ReceiveQueue<int8_t> d_received;
    DeafTimeMeter d_deaf_time;
    RadioInfo d_info;
    std::optional<RadioGuardian> d_guardian;
    std::atomic<uint64_t> d_watchdog_stops = 0;
    std::atomic<uint64_t> d_rx_shortfalls = 0;
    std::atomic<uint64_t> d_tx_shortfalls = 0;
    Time d_next_check; ///< of the thread that receives

    // Held around library calls. Those wait for the library's thread, so callbacks never take it.
    std::mutex d_control;
    Mode d_mode = Mode::off;
    std::optional<Frontend> d_frontend;
    HackrfFirmware d_firmware;
    double d_oscillator_hz = 0;
    bool d_tuned_explicitly = false;
    uint32_t d_shortfalls_counted = 0; ///< of this stream
    int d_stalls_in_a_row = 0;
    std::optional<HackrfBurst> d_burst;
    std::optional<HackrfHandle> d_device;

    std::mutex d_flush_mutex;
    std::condition_variable d_flush_changed;
    Flush d_flush = Flush::done;
};

} // namespace gr::hamnet70::io
