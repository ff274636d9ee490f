// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/pluto_device.h"

#include "common/require.h"
#include "common/text.h"

#include <array>
#include <cstdio>
#include <cstring>
#include <fmt/core.h>
#include <iio.h>
#include <thread>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

// The converters go no slower without a filter loaded into them, but the FPGA can divide by eight.
constexpr double slowest_converter_hz = 2'083'334;
constexpr double fastest_converter_hz = 61.44e6;
constexpr double fpga_divider = 8;
// The flat part of that divider holds a usual channel, and USB has room for both directions.
constexpr double usual_pluto_rate_hz = 1.2e6;
constexpr double pluto_filter_margin = 1.5;
constexpr double most_attenuation_db = 89;

// Each block is a round trip over USB, and the kernel's blocks are all that bridges a busy host.
constexpr double pluto_block_s = 0.004;
constexpr unsigned kernel_blocks = 32;
constexpr unsigned pluto_timeout_ms = 2000;

// Of the FPGA's receive core. The bit stays set until it is written back.
constexpr uint32_t stream_status_register = 0x80000088;
constexpr uint32_t overflow_bit = 4;

void check_iio(long result, std::string_view action)
{
    if (result < 0)
        throw std::runtime_error(fmt::format("the Pluto failed to {} ({}); was it unplugged?",
                                             action, std::strerror(static_cast<int>(-result))));
}

void write_whole(iio_channel* channel, const char* name, double value)
{
    check_iio(iio_channel_attr_write_longlong(channel, name, std::llround(value)),
              fmt::format("set its {}", name));
}

void write_gain(iio_channel* port, double gain_db)
{
    check_iio(iio_channel_attr_write_double(port, "hardwaregain", gain_db), "set its gain");
}

double read_whole(iio_channel* channel, const char* name)
{
    long long value = 0;
    check_iio(iio_channel_attr_read_longlong(channel, name, &value),
              fmt::format("tell its {}", name));
    return static_cast<double>(value);
}

/// From an attribute of the form "[lowest step highest]", which old firmware lacks.
std::pair<double, double>
read_range(iio_channel* channel, const char* name, std::pair<double, double> otherwise)
{
    std::array<char, 128> text{};
    std::pair<double, double> range;
    iio_channel_attr_read(channel, name, text.data(), text.size() - 1);
    return std::sscanf(text.data(), "[%lf %*f %lf]", &range.first, &range.second) == 2 ? range
                                                                                       : otherwise;
}

std::shared_ptr<iio_context> open_context(const std::string& given)
{
    const std::string uri(trim(given));
    require(uri.empty() || uri.find(':') != std::string::npos,
            "a Pluto's URI is usb:, usb:BUS.DEVICE.INTERFACE or ip:ADDRESS, as in ip:192.168.2.1");
    const std::string copy = uri.empty() ? "usb:" : uri; // libiio 0.24 writes into it
    iio_context* context = iio_create_context_from_uri(copy.c_str());
    if (context == nullptr)
        throw std::runtime_error(fmt::format(
            "no Pluto was found at '{}' ({}); iio_info -s lists those that you may open",
            uri.empty() ? "usb:" : printable(uri), std::strerror(errno)));
    iio_context_set_timeout(context, pluto_timeout_ms);
    return { context, iio_context_destroy };
}

} // namespace

PlutoDevice::PlutoDevice(const std::string& uri)
    : d_context(open_context(uri)), d_rx(find_path(false)), d_tx(find_path(true))
{
    silence_transmitter();
}

PlutoDevice::PlutoDevice(const driver_config& config, const RadioPlan& plan)
    : PlutoDevice(config.args)
{
    require(config.rx_antenna.empty() && config.tx_antenna.empty(),
            "rx_antenna and tx_antenna: a Pluto has just one port for each");
    require(!plan.config.antenna_power, "antenna_power: a Pluto has none");
    d_transmits = !plan.config.receive_only;
    set_rate(plan);
    d_filter_hz = std::clamp(pluto_filter_margin * plan.width_hz(), 200e3, 40e6);
    for (const Path* path : { &d_rx, &d_tx })
        write_whole(path->port, "rf_bandwidth", d_filter_hz);
    // Its own gain control would wind up in the silence between bursts.
    check_iio(iio_channel_attr_write(d_rx.port, "gain_control_mode", "manual"), "set its gain");
    // It calibrates as it tunes, which needs the oscillator.
    write_whole(d_rx.oscillator, "powerdown", 0);
    if (d_transmits)
        write_whole(d_tx.oscillator, "powerdown", 0);
}

PlutoDevice::~PlutoDevice()
{
    try {
        silence_transmitter();
    } catch (const std::runtime_error&) {
        // The radio has been unplugged.
    }
}

PlutoDevice::Path PlutoDevice::find_path(bool transmits) const
{
    const auto needed = [](auto* part) {
        if (part == nullptr)
            throw std::runtime_error("that device is no Pluto: it has no AD936x transceiver");
        return part;
    };
    iio_context* context = d_context.get();
    iio_device* chip = needed(iio_context_find_device(context, "ad9361-phy"));
    iio_device* stream = needed(
        iio_context_find_device(context, transmits ? "cf-ad9361-dds-core-lpc" : "cf-ad9361-lpc"));
    for (const char* name : { "voltage0", "voltage1" })
        iio_channel_enable(needed(iio_device_find_channel(stream, name, transmits)));
    return { needed(iio_device_find_channel(chip, "voltage0", transmits)),
             needed(iio_device_find_channel(chip, transmits ? "altvoltage1" : "altvoltage0", true)),
             stream };
}

// From power-up, its oscillator runs and its attenuation is 10 dB.
void PlutoDevice::silence_transmitter()
{
    PlutoDevice::mute();
    write_whole(d_tx.oscillator, "powerdown", 1);
}

void PlutoDevice::set_rate(const RadioPlan& plan)
{
    const radio_config& config = plan.config;
    const double rate_hz = config.device_rate > 0
                               ? config.device_rate
                               : std::max({ usual_pluto_rate_hz, config.sample_rate,
                                            pluto_filter_margin * plan.width_hz() });
    require_range("device_rate", rate_hz,
                  std::max(std::ceil(slowest_converter_hz / fpga_divider), config.sample_rate),
                  fastest_converter_hz);
    const double divider = rate_hz < slowest_converter_hz ? fpga_divider : 1;
    // An earlier program may have left a filter in, which suits only its own rate. Without one the
    // converters cannot stay as slow as it may have left them.
    write_whole(d_rx.port, "sampling_frequency", 3e6);
    if (iio_channel* both =
            iio_device_find_channel(iio_channel_get_device(d_rx.port), "out", false))
        write_whole(both, "voltage_filter_fir_en", 0);
    write_whole(d_rx.port, "sampling_frequency", divider * rate_hz);
    d_rate_hz = std::floor(read_whole(d_rx.port, "sampling_frequency") / divider);
    write_whole(iio_device_find_channel(d_rx.stream, "voltage0", false), "sampling_frequency",
                d_rate_hz);
    write_whole(iio_device_find_channel(d_tx.stream, "voltage0", true), "sampling_frequency",
                d_rate_hz);
}

RadioTraits PlutoDevice::traits() const
{
    const auto [lowest_hz, highest_hz] =
        read_range(d_rx.oscillator, "frequency_available", { 325e6, 3.8e9 });
    // The range of its gain depends on the frequency. This much it has at every one.
    return { .rx_rate_hz = d_rate_hz,
             .tx_rate_hz = d_rate_hz,
             .lowest_frequency_hz = lowest_hz,
             .highest_frequency_hz = highest_hz,
             .rx_gain = { .high_db = 62, .usual_db = 40 },
             .tx_gain = { .high_db = most_attenuation_db } };
}

RadioInfo PlutoDevice::info() const
{
    unsigned major = 0;
    unsigned minor = 0;
    iio_library_get_version(&major, &minor, nullptr);
    RadioInfo info{ { "driver", fmt::format("libiio {}.{}", major, minor) },
                    { "bandwidth", fmt::format("{:.0f}", d_filter_hz) } };
    for (const auto& [key, name] : { std::pair{ "hardware", "hw_model" },
                                     { "serial", "hw_serial" },
                                     { "firmware", "fw_version" } })
        if (const char* value = iio_context_get_attr_value(d_context.get(), name))
            info[key] = value;
    return info;
}

StreamCentres PlutoDevice::tune(const ChannelTuning& rx_tuning, const ChannelTuning& tx_tuning)
{
    write_whole(d_rx.oscillator, "frequency", rx_tuning.oscillator_hz);
    if (d_transmits)
        write_whole(d_tx.oscillator, "frequency", tx_tuning.oscillator_hz);
    return { read_whole(d_rx.oscillator, "frequency"),
             d_transmits ? read_whole(d_tx.oscillator, "frequency") : tx_tuning.oscillator_hz };
}

void PlutoDevice::set_rx_gain(double gain_db) { write_gain(d_rx.port, std::round(gain_db)); }

StreamDriver::Blocks PlutoDevice::activate(double /*tx_gain_db*/)
{
    // Its DMA moves eight bytes at a time.
    const size_t samples = static_cast<size_t>(pluto_block_s * d_rate_hz) / 2 * 2;
    if (d_transmits)
        open_stream(d_tx, samples);
    open_stream(d_rx, samples);
    return { .write_samples = samples };
}

void PlutoDevice::open_stream(Path& path, size_t samples)
{
    check_iio(iio_device_set_kernel_buffers_count(path.stream, kernel_blocks), "make its buffers");
    iio_buffer* buffer = iio_device_create_buffer(path.stream, samples, false);
    if (buffer == nullptr)
        throw std::runtime_error(fmt::format(
            "the Pluto does not start ({}); is another program using it?", std::strerror(errno)));
    path.buffer = { buffer, iio_buffer_destroy };
}

StreamDriver::Received PlutoDevice::read(std::span<phy::Sample> out)
{
    bool after_break = false;
    if (d_unread.empty()) {
        const ssize_t bytes = iio_buffer_refill(d_rx.buffer.get());
        if (bytes <= 0) {
            std::this_thread::sleep_for(seconds(0.01));
            return {};
        }
        d_unread = { static_cast<const int16_t*>(iio_buffer_start(d_rx.buffer.get())),
                     static_cast<size_t>(bytes) / sizeof(int16_t) / 2 * 2 };
        after_break = has_lost_samples();
    }
    const size_t count = std::min(out.size(), d_unread.size() / 2);
    volk_16i_s32f_convert_32f(phy::floats_of(out.data()), d_unread.data(), 2048, 2 * count);
    d_unread = d_unread.subspan(2 * count);
    return { count, after_break };
}

// Asking costs a round trip, so it is done once a second, and soon after a pause.
bool PlutoDevice::has_lost_samples()
{
    const Time now = Clock::now();
    const Time last_block = std::exchange(d_last_block, now);
    const bool is_first = last_block == never;
    if (!is_first && now < d_next_loss_check &&
        now - last_block < seconds(pluto_block_s * kernel_blocks / 2))
        return false;
    d_next_loss_check = now + seconds(1);
    uint32_t status = 0;
    if (iio_device_reg_read(d_rx.stream, stream_status_register, &status) < 0 ||
        (status & overflow_bit) == 0)
        return false;
    iio_device_reg_write(d_rx.stream, stream_status_register, status);
    return !is_first; // it overflows whenever nobody reads
}

void PlutoDevice::unmute(double tx_gain_db)
{
    // The attenuator has steps of 0.25 dB.
    write_gain(d_tx.port, std::floor(4 * tx_gain_db) / 4 - most_attenuation_db);
}

void PlutoDevice::mute() { write_gain(d_tx.port, -most_attenuation_db); }

size_t PlutoDevice::write(phy::SampleView samples, const Write& /*how*/)
{
    iio_buffer* buffer = d_tx.buffer.get();
    auto* first = static_cast<int16_t*>(iio_buffer_start(buffer));
    volk_32f_s32f_convert_16i(first, phy::floats_of(samples.data()), INT16_MAX, 2 * samples.size());
    std::fill(first + 2 * samples.size(), static_cast<int16_t*>(iio_buffer_end(buffer)), 0);
    check_iio(iio_buffer_push(buffer), "transmit");
    return samples.size();
}

} // namespace gr::hamnet70::io
