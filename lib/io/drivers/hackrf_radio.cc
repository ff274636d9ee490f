// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/hackrf_radio.h"

#include "common/require.h"

#include <fmt/core.h>
#include <hackrf.h>
#include <stdexcept>
#include <thread>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

constexpr double usb_queue_s = 1;
constexpr double narrowest_filter_hz = 1.75e6;
// Below this, the maker warns, the converters and the narrowest filter let aliases in.
constexpr double lowest_clean_rate_hz = 8e6;
// A PortaPack redraws its display at each switch, and does not tell the host that it is fitted.
constexpr Duration portapack_deaf_time = seconds(0.025);

// The watchdog ends a transmission that outlasts its burst by this much. Once may be a hiccup of
// USB or the host, which an unattended station should survive.
constexpr Duration flush_grace = seconds(1);
constexpr int max_stalls_in_a_row = 3;

double choose_hackrf_rate(const RadioPlan& plan)
{
    const radio_config& config = plan.config;
    const double rate_hz =
        config.device_rate > 0
            ? config.device_rate
            : std::max({ lowest_clean_rate_hz, plan.width_hz(), config.sample_rate });
    require_range("device_rate", rate_hz, std::max(2e6, config.sample_rate), 20e6);
    return rate_hz;
}

uint32_t filter_width_hz(const RadioPlan& plan)
{
    // The library rounds down to a width that exists, and those are up to 1.43 times apart.
    return hackrf_compute_baseband_filter_bw(
        static_cast<uint32_t>(std::max(narrowest_filter_hz, 1.5 * plan.width_hz())));
}

/// The firmware confirms a stop at once and carries it out later, slowly if it has a display.
hackrf_m0_state wait_until_stopped(hackrf_device* device)
{
    constexpr uint32_t idle = 0;
    const Time deadline = Clock::now() + seconds(0.1);
    hackrf_m0_state state{};
    while (hackrf_get_m0_state(device, &state) == HACKRF_SUCCESS && state.active_mode != idle &&
           Clock::now() < deadline)
        std::this_thread::sleep_for(seconds(0.0002));
    return state;
}

} // namespace

HackrfGains HackrfGains::share(double total_db, std::optional<double> lna_db)
{
    const auto total = static_cast<int>(std::lround(total_db));
    const int lna = lna_db ? static_cast<int>(*lna_db) : std::min(total / 16 * 8, 40);
    return { lna, (total - lna) / 2 * 2 };
}

void HackrfGains::set_in(RadioControls& controls) const
{
    require(lna_db >= 0 && lna_db <= 40 && lna_db % 8 == 0,
            "lna_gain must be 0, 8, 16, 24, 32 or 40");
    require(vga_db >= 0 && vga_db <= 62 && vga_db % 2 == 0,
            "vga_gain must be an even number from 0 to 62");
    controls.rx_gain_db = lna_db + vga_db;
    controls.lna_gain_db = lna_db;
}

/// These run in libhackrf's thread, and the first transfers of a burst in hackrf_start_tx().
struct HackrfRadio::Callbacks {
    static int received(hackrf_transfer* transfer)
    {
        auto& radio = *static_cast<HackrfRadio*>(transfer->rx_ctx);
        radio.d_deaf_time.heard_from(Clock::now() -
                                     seconds(transfer->valid_length / (2 * radio.d_rate_hz)));
        radio.d_received.push({ reinterpret_cast<const int8_t*>(transfer->buffer),
                                static_cast<size_t>(transfer->valid_length) });
        return 0;
    }

    static int fill(hackrf_transfer* transfer)
    {
        // A transfer for which the callback reports the end is not sent, so the end comes alone.
        transfer->valid_length =
            static_cast<int>(static_cast<HackrfBurst*>(transfer->tx_ctx)
                                 ->next_transfer({ transfer->buffer,
                                                   static_cast<size_t>(transfer->buffer_length) }));
        return transfer->valid_length > 0 ? 0 : -1;
    }

    static void flushed(void* context, int success)
    {
        auto& radio = *static_cast<HackrfRadio*>(context);
        radio.d_deaf_time.burst_ended(Clock::now());
        radio.set_flush(success != 0 ? Flush::done : Flush::failed);
    }
};

HackrfRadio::HackrfRadio(HackrfSettings settings, const RadioPlan& plan)
    : d_settings(std::move(settings)),
      d_plan(plan),
      d_rate_hz(choose_hackrf_rate(plan)),
      d_received(static_cast<size_t>(2 * usb_queue_s * d_rate_hz)),
      d_deaf_time(portapack_deaf_time)
{
    require(!plan.config.antenna_power || !plan.ptt.in_radio(),
            "antenna power can key an amplifier or feed a preamplifier, but not both");
    plan.check(plan.controls, traits());
    if (!plan.config.receive_only)
        d_guardian.emplace("hackrf", d_settings.serial);
    try {
        open();
        d_info = describe();
    } catch (...) {
        close();
        throw;
    }
}

RadioTraits HackrfRadio::traits() const
{
    // With 8 bits at 8 MS/s, the converter's own noise in 100 kHz is -69 dBFS. Spurs add to that.
    return { .rx_rate_hz = d_rate_hz,
             .tx_rate_hz = d_rate_hz,
             .lowest_frequency_hz = 1e6,
             .highest_frequency_hz = 6e9,
             .rx_gain = { .high_db = 102, .usual_db = 32, .step_db = 2 },
             .tx_gain = { .high_db = 47 },
             .noise_aim_dbfs = -50 };
}

StreamCentres HackrfRadio::set(const Frontend& frontend)
{
    const std::lock_guard control(d_control);
    if (d_device)
        apply(frontend, d_frontend);
    d_frontend = frontend;
    return { frontend.rx.oscillator_hz, frontend.tx.oscillator_hz };
}

void HackrfRadio::start()
{
    const std::lock_guard control(d_control);
    if (!d_device) {
        open();
        apply(*d_frontend, std::nullopt);
    }
    d_received.clear();
    d_stalls_in_a_row = 0;
    d_deaf_time.burst_ended(never);
    start_receiving();
}

void HackrfRadio::stop() noexcept
{
    const std::lock_guard control(d_control);
    close();
    set_flush(Flush::failed);
}

void HackrfRadio::transmit(DeviceBurst& burst)
{
    std::unique_lock control(d_control);
    if (d_mode != Mode::receiving)
        return;
    d_burst.emplace(burst);
    try {
        send_burst(control, burst.duration());
    } catch (...) {
        close();
        throw;
    }
}

RadioInput HackrfRadio::receive(Duration timeout)
{
    const auto [bytes, after_break] = d_received.pop(timeout);
    if (bytes.empty() || Clock::now() >= d_next_check)
        check_health();
    RadioInput input{ phy::Samples(bytes.size() / 2), after_break };
    volk_8i_s32f_convert_32f(phy::floats_of(input.samples.data()), bytes.data(), 128,
                             2 * input.samples.size());
    return input;
}

RadioCounters HackrfRadio::counters() const
{
    return { { "overflows", d_received.overflows() + d_rx_shortfalls },
             { "underflows", d_tx_shortfalls },
             { "watchdog_stops", d_watchdog_stops } };
}

void HackrfRadio::open()
{
    hackrf_device* device = d_device.emplace(d_settings.serial).get();
    d_firmware = d_device->firmware();
    if (d_firmware.locks_up() && !d_plan.config.receive_only)
        throw std::runtime_error(d_firmware.warning());
    if (d_guardian)
        d_guardian->arm(true);
    d_oscillator_hz = 0;
    // An earlier program may have left it on. A board that has none refuses, which is as good.
    hackrf_set_antenna_enable(device, 0);
    // Setting the rate resets the filter.
    check_hackrf(hackrf_set_sample_rate(device, d_rate_hz), "set its rate");
    check_hackrf(hackrf_set_baseband_filter_bandwidth(device, filter_width_hz(d_plan)),
                 "set its filter");
    check_hackrf(hackrf_enable_tx_flush(device, Callbacks::flushed, this), "prepare to transmit");
}

void HackrfRadio::apply(const Frontend& frontend, const std::optional<Frontend>& before)
{
    hackrf_device* device = d_device->get();
    tune(frontend.rx.oscillator_hz);
    if (!before || frontend.rx_gain_db != before->rx_gain_db ||
        frontend.lna_gain_db != before->lna_gain_db) {
        const auto gains = HackrfGains::share(frontend.rx_gain_db, frontend.lna_gain_db);
        check_hackrf(hackrf_set_lna_gain(device, gains.lna_db), "set its LNA gain");
        check_hackrf(hackrf_set_vga_gain(device, gains.vga_db), "set its VGA gain");
    }
    if (!before || frontend.tx_gain_db != before->tx_gain_db)
        check_hackrf(hackrf_set_txvga_gain(device, static_cast<uint32_t>(frontend.tx_gain_db)),
                     "set its transmit gain");
}

// Firmware that skips retuning does apply explicit oscillators anew at each change of direction.
// Asking for another frequency between the directions would not do: the firmware confirms a stop
// before it has stopped, and could still tune for the old direction.
void HackrfRadio::tune(double oscillator_hz)
{
    if (std::exchange(d_oscillator_hz, oscillator_hz) == oscillator_hz)
        return;
    const auto frequency_hz = static_cast<uint64_t>(oscillator_hz);
    const auto oscillators = hackrf_oscillators_for(frequency_hz);
    if (d_firmware.may_skip_retuning() && !oscillators && !d_plan.config.receive_only)
        throw std::runtime_error(fmt::format(
            "above 2.1 GHz, a HackRF Pro with firmware {} could transmit megahertz off tune",
            d_firmware.version));
    d_tuned_explicitly = d_firmware.may_skip_retuning() && oscillators;
    check_hackrf(d_tuned_explicitly
                     ? hackrf_set_freq_explicit(d_device->get(), oscillators->intermediate_hz,
                                                oscillators->mixer_hz, RF_PATH_FILTER_LOW_PASS)
                     : hackrf_set_freq(d_device->get(), frequency_hz),
                 "tune");
}

RadioInfo HackrfRadio::describe() const
{
    const HackrfFirmware& firmware = d_firmware;
    RadioInfo info{
        { "driver", fmt::format("libhackrf {}", hackrf_library_release()) },
        // The library may be older than the board.
        { "hardware", firmware.is_pro()
                          ? "HackRF Pro"
                          : hackrf_board_id_name(static_cast<hackrf_board_id>(firmware.board_id)) },
        { "firmware", fmt::format("{} (API {:x}.{:02x})", firmware.version, firmware.usb_api >> 8,
                                  firmware.usb_api & 0xFF) },
        { "serial", d_device->serial_number() },
        { "bandwidth", std::to_string(filter_width_hz(d_plan)) },
    };
    if (!firmware.warning().empty())
        info["warning"] = firmware.warning();
    return info;
}

void HackrfRadio::close()
{
    // The firmware still believes in the frequency that it last tuned to by itself, and would skip
    // that for the next program. It corrects this only while a stream runs.
    if (d_tuned_explicitly && d_mode == Mode::receiving)
        hackrf_set_freq(d_device->get(), static_cast<uint64_t>(d_oscillator_hz));
    const bool was_open = d_device.has_value();
    d_device.reset();
    d_mode = Mode::off;
    if (d_guardian && was_open)
        d_guardian->arm(false);
}

// One switch serves both amplifiers. When a stream stops, firmware up to 2024 turns it and the
// antenna's power off, and later firmware keeps both for the next stream.
void HackrfRadio::power_front_end(bool amplifier, bool antenna)
{
    if (amplifier || antenna)
        wait_until_stopped(d_device->get());
    check_hackrf(hackrf_set_amp_enable(d_device->get(), amplifier), "set its amplifier");
    if (d_plan.config.antenna_power || d_plan.ptt.in_radio())
        check_hackrf(hackrf_set_antenna_enable(d_device->get(), antenna),
                     "switch its antenna power");
}

void HackrfRadio::start_receiving()
{
    d_received.mark_break();
    tune(d_frontend->rx.oscillator_hz);
    power_front_end(d_settings.rx_amp, d_plan.config.antenna_power);
    d_shortfalls_counted = 0;
    check_hackrf(hackrf_start_rx(d_device->get(), Callbacks::received, this), "start receiving");
    d_mode = Mode::receiving;
}

void HackrfRadio::send_burst(std::unique_lock<std::mutex>& control, Duration airtime)
{
    hackrf_device* device = d_device->get();
    count_receive_shortfalls(); // stopping makes one more
    check_hackrf(hackrf_stop_rx(device), "stop receiving");
    d_mode = Mode::transmitting;
    set_flush(Flush::pending);
    tune(d_frontend->tx.oscillator_hz);
    power_front_end(d_settings.tx_amp, d_plan.ptt.in_radio());
    check_hackrf(hackrf_start_tx(device, Callbacks::fill, &*d_burst), "start transmitting");

    control.unlock();
    std::unique_lock lock(d_flush_mutex);
    d_flush_changed.wait_for(lock, airtime + flush_grace,
                             [this] { return d_flush != Flush::pending; });
    const bool flushed = d_flush == Flush::done;
    lock.unlock();
    control.lock();

    if (d_mode != Mode::transmitting)
        return;
    check_hackrf(hackrf_stop_tx(device), "stop transmitting");
    // Only once it has stopped does the firmware take back the shortfall that ends every burst.
    d_tx_shortfalls += wait_until_stopped(device).num_shortfalls;
    d_watchdog_stops += flushed ? 0 : 1;
    d_stalls_in_a_row = flushed ? 0 : d_stalls_in_a_row + 1;
    if (d_stalls_in_a_row >= max_stalls_in_a_row)
        throw std::runtime_error("the HackRF finishes no bursts, and the watchdog has turned it "
                                 "off; check its USB cable, power and firmware");
    start_receiving();
}

void HackrfRadio::set_flush(Flush flush)
{
    const std::lock_guard lock(d_flush_mutex);
    d_flush = flush;
    d_flush_changed.notify_all();
}

// When USB is late, the firmware drops samples. It starts a new count with each stream.
void HackrfRadio::count_receive_shortfalls()
{
    constexpr uint32_t receiving = 2;
    hackrf_m0_state state{};
    if (hackrf_get_m0_state(d_device->get(), &state) == HACKRF_SUCCESS &&
        state.active_mode == receiving && state.num_shortfalls > d_shortfalls_counted)
        d_rx_shortfalls +=
            state.num_shortfalls - std::exchange(d_shortfalls_counted, state.num_shortfalls);
}

void HackrfRadio::check_health()
{
    d_next_check = Clock::now() + seconds(0.25);
    const std::lock_guard control(d_control);
    if (d_mode != Mode::receiving)
        return;
    if (hackrf_is_streaming(d_device->get()) != HACKRF_TRUE || d_received.starved())
        throw std::runtime_error("the HackRF delivers no more samples; was it unplugged?");
    count_receive_shortfalls();
}

} // namespace gr::hamnet70::io
