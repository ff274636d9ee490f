// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/soapy_device.h"

#include "common/require.h"
#include "common/text.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Version.hpp>
#include <algorithm>
#include <bit>
#include <fmt/format.h>
#include <thread>
#include <utility>

namespace gr::hamnet70::io {
namespace {

constexpr int rx = SOAPY_SDR_RX;
constexpr int tx = SOAPY_SDR_TX;

// The most that an RTL-SDR delivers without losses, and within what a Pluto's USB carries both
// ways.
constexpr double preferred_rate_hz = 2.4e6;
// The channel stays clear of the edges of the radio's filters.
constexpr double filter_margin = 1.5;

// Left to itself, a Pluto's module delivers up to 33 ms at a time. The radio holds four such
// buffers, and a host that is later than that loses samples.
constexpr double pluto_buffer_s = 0.008;
// Its modules until 2025 send blocks of this size, and those since June 2026 can be asked to. Those
// in between gather a sixtieth of a second, rounded up to a power of two.
constexpr size_t pluto_block_samples = 4096;
// The driver's own default is 55 ms. The queue keeps its length in time.
constexpr const char* rtlsdr_buffer_bytes = "65536";
constexpr const char* rtlsdr_buffers = "60";

// A Lime calibrates through a loopback behind its output stage, and gives up if that is too weak.
// This is the gain at which LimeSuite's own example transmits and calibrates.
constexpr double lime_calibration_gain_db = 41;

constexpr const char* antenna_power_setting = "biastee";

bool contains(const std::vector<std::string>& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// The value within the ranges that is nearest to the wanted one, and not below the lowest.
std::optional<double> nearest_in(const SoapySDR::RangeList& ranges, double wanted, double lowest)
{
    std::optional<double> best;
    for (const SoapySDR::Range& range : ranges) {
        const double value = std::min(std::max(wanted, range.minimum()), range.maximum());
        if (value >= lowest && (!best || std::abs(value - wanted) < std::abs(*best - wanted)))
            best = value;
    }
    return best;
}

double choose_rate(const SoapySDR::RangeList& ranges, const RadioPlan& plan)
{
    const radio_config& config = plan.config;
    const bool given = config.device_rate > 0;
    const double lowest_hz =
        given ? 0 : std::max(filter_margin * plan.width_hz(), config.sample_rate);
    const double wanted_hz = given ? config.device_rate : std::max(preferred_rate_hz, lowest_hz);
    if (ranges.empty())
        return wanted_hz;
    // If no rate leaves the margin, the highest may still cover the channel.
    const double rate_hz =
        nearest_in(ranges, wanted_hz, lowest_hz).value_or(*nearest_in(ranges, wanted_hz, 0));
    require(!given || rate_hz == wanted_hz,
            fmt::format("the radio has no device_rate of {:.10g}; the nearest is {:.10g}",
                        wanted_hz, rate_hz));
    return rate_hz;
}

std::shared_ptr<SoapySDR::Device> make_device(const std::string& args)
{
    require(!args.empty(), "args must name the radio, as in driver=lime");
    // SoapySDR would hand out an open device a second time, and its streams cannot be shared.
    static std::mutex mutex;
    static std::map<SoapySDR::Device*, std::weak_ptr<SoapySDR::Device>> in_use;
    try {
        const std::shared_ptr<SoapySDR::Device> device(
            SoapySDR::Device::make(args),
            [](SoapySDR::Device* made) { SoapySDR::Device::unmake(made); });
        const std::lock_guard lock(mutex);
        std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
        require(in_use.emplace(device.get(), device).second,
                fmt::format("the radio '{}' is in use already; tell two apart by serial=", args));
        return device;
    } catch (const std::runtime_error& error) {
        const bool pluto = args.find("plutosdr") != std::string::npos;
        throw std::runtime_error(fmt::format(
            "cannot open the radio '{}' ({}); SoapySDRUtil --find lists those that are attached "
            "and have a driver installed{}",
            args, error.what(),
            pluto ? ". A Pluto needs none with --radio pluto, or the block pluto_transceiver"
                  : ""));
    }
}

GainRange gain_range(const SoapySDR::Range& range, double usual_share)
{
    GainRange gains{ .low_db = range.minimum(), .high_db = range.maximum() };
    gains.usual_db = gains.at_most(std::lerp(gains.low_db, gains.high_db, usual_share));
    return gains;
}

} // namespace

SoapyDevice::SoapyDevice(const std::string& args) : d_device(make_device(args))
{
    // A Lime's driver key names its USB chip or its bus.
    if (d_device->getDriverKey() == "PlutoSDR")
        d_model = Model::pluto;
    else if (d_device->getDriverKey() == "bladeRF")
        d_model = Model::bladerf;
    else if (d_device->getNumChannels(tx) > 0 && contains(d_device->listGains(tx, 0), "IAMP"))
        d_model = Model::lime;
}

SoapyDevice::SoapyDevice(const driver_config& config, const RadioPlan& plan)
    : SoapyDevice(config.args)
{
    d_transmits = !plan.config.receive_only;
    require(!d_transmits || d_device->getDriverKey() != "HackRF",
            "a HackRF loses short bursts through SoapySDR; use hackrf_transceiver, --radio hackrf");
    require(!d_transmits || d_device->getNumChannels(tx) > 0,
            fmt::format("the radio '{}' can only receive", config.args));
    silence_transmitter();

    // Device arguments may be settings too, as they may with gr-soapy.
    const SoapySDR::Kwargs args = SoapySDR::KwargsFromString(config.args);
    for (const SoapySDR::ArgInfo& setting : d_device->getSettingInfo()) {
        if (args.contains(setting.key))
            d_device->writeSetting(setting.key, args.at(setting.key));
        else if (setting.key == antenna_power_setting && !plan.config.antenna_power)
            d_device->writeSetting(setting.key, "false"); // it stays as the last program left it
    }

    set_up(rx, config, plan);
    if (d_transmits)
        set_up(tx, config, plan);
    d_rx_rate_hz = d_device->getSampleRate(rx, 0); // only now, since they may share a clock
    // The radio's own gain control would wind up in the silence between bursts.
    if (d_device->hasGainMode(rx, 0))
        d_device->setGainMode(rx, 0, false);
    if (plan.config.antenna_power)
        power_antenna();
}

SoapyDevice::~SoapyDevice()
{
    try {
        if (d_powers_antenna)
            d_device->writeSetting(antenna_power_setting, "false");
        if (d_tx_stream)
            SoapyDevice::mute();
    } catch (const std::exception&) {
        // The radio has been unplugged.
    }
}

void SoapyDevice::turn_off(const std::string& args) { SoapyDevice(args).silence_transmitter(); }

RadioTraits SoapyDevice::traits() const
{
    RadioTraits traits{ .rx_rate_hz = d_rx_rate_hz,
                        .tx_rate_hz = d_transmits ? d_device->getSampleRate(tx, 0) : d_rx_rate_hz,
                        .rx_gain = gain_range(d_device->getGainRange(rx, 0), 0.5) };
    if (d_transmits)
        traits.tx_gain = gain_range(d_device->getGainRange(tx, 0), 0);
    if (const auto ranges = d_device->getFrequencyRange(rx, 0); !ranges.empty()) {
        traits.lowest_frequency_hz = ranges.front().minimum();
        traits.highest_frequency_hz = ranges.back().maximum();
    }
    double full_scale = 0;
    if (d_device->getNativeStreamFormat(rx, 0, full_scale).ends_with('8')) // bits, as an RTL-SDR
        traits.noise_aim_dbfs = -46;
    return traits;
}

RadioInfo SoapyDevice::info() const
{
    std::vector<std::string> details;
    RadioInfo info{
        { "driver",
          fmt::format("SoapySDR {}, {}", SoapySDR::getLibVersion(), d_device->getDriverKey()) },
        { "hardware", d_device->getHardwareKey() },
        { "bandwidth", fmt::format("{:.0f}", d_device->getBandwidth(rx, 0)) },
    };
    for (const auto& [key, value] : d_device->getHardwareInfo()) {
        if (key == "fw_version" || key == "firmwareVersion")
            info["firmware"] = value;
        else if (key == "hw_serial" || key == "boardSerialNumber")
            info["serial"] = value;
        else
            details.push_back(fmt::format("{}={}", key, value));
    }
    if (!details.empty())
        info["details"] = fmt::format("{}", fmt::join(details, ", "));
    return info;
}

StreamCentres SoapyDevice::tune(const ChannelTuning& rx_tuning, const ChannelTuning& tx_tuning)
{
    const auto turn = wait_for_turn();
    d_device->setFrequency(rx, 0, rx_tuning.oscillator_hz);
    if (d_transmits)
        d_device->setFrequency(tx, 0, tx_tuning.oscillator_hz);
    return { d_device->getFrequency(rx, 0),
             d_transmits ? d_device->getFrequency(tx, 0) : tx_tuning.oscillator_hz };
}

void SoapyDevice::set_rx_gain(double gain_db)
{
    const auto turn = wait_for_turn();
    d_device->setGain(rx, 0, gain_db);
}

// A Pluto's module holds a spin lock while it waits for samples, and needs it for every setting of
// the receiver. The next read would always win it, so reads and settings stand in line here.
std::unique_lock<std::mutex> SoapyDevice::wait_for_turn()
{
    if (d_model != Model::pluto)
        return {};
    const std::lock_guard in_line(d_queue_mutex);
    return std::unique_lock(d_turn_mutex);
}

// A Pluto's module takes that lock in getStreamMTU() too, and to start or stop either stream. A
// Lime stops its streams to set up another. So all of this happens here, before anything reads.
StreamDriver::Blocks SoapyDevice::activate(double tx_gain_db)
{
    Blocks blocks;
    d_rx_stream = open_stream(rx);
    d_read_size = d_device->getStreamMTU(d_rx_stream.get());
    if (d_transmits) {
        d_tx_stream = open_stream(tx);
        const size_t block = d_device->getStreamMTU(d_tx_stream.get());
        blocks.write_samples = std::clamp<size_t>(block, 1, 16384);
        if (d_model == Model::pluto)
            blocks.held_samples =
                std::max(block, std::bit_ceil(static_cast<size_t>(d_rx_rate_hz / 60)));
        if (d_model == Model::lime) // it calibrates as the first stream starts
            d_device->setGain(tx, 0, std::max(tx_gain_db, lime_calibration_gain_db));
        else if (d_model == Model::other) // it is never muted
            unmute(tx_gain_db);
    }
    for (const auto& stream : { d_tx_stream, d_rx_stream }) {
        const int result = stream ? d_device->activateStream(stream.get()) : 0;
        if (result != 0 && result != SOAPY_SDR_NOT_SUPPORTED)
            throw std::runtime_error(fmt::format("the radio does not start ({}); was it unplugged?",
                                                 SoapySDR::errToStr(result)));
    }
    if (d_transmits)
        mute();
    return blocks;
}

StreamDriver::Received SoapyDevice::read(std::span<phy::Sample> out)
{
    void* buffer = out.data();
    int flags = 0;
    long long time_ns = 0;
    const size_t room = d_read_size > 0 ? std::min(out.size(), d_read_size) : out.size();
    const auto turn = wait_for_turn();
    const int count = d_device->readStream(d_rx_stream.get(), &buffer, room, flags, time_ns);
    if (count <= 0) {
        d_lost_samples = d_lost_samples || count == SOAPY_SDR_OVERFLOW;
        if (count != SOAPY_SDR_OVERFLOW) // an unplugged Pluto times out at once
            std::this_thread::sleep_for(seconds(0.001));
        return {};
    }
    // A Lime reports no overflow here, but its timestamps jump.
    if (d_model == Model::lime && (flags & SOAPY_SDR_HAS_TIME) != 0) {
        const double sample_ns = 1e9 / d_rx_rate_hz;
        const auto jump_ns = static_cast<double>(time_ns - d_next_time_ns.value_or(time_ns));
        d_lost_samples = d_lost_samples || std::abs(jump_ns) > 4 * sample_ns;
        d_next_time_ns = time_ns + std::llround(count * sample_ns);
    }
    return { static_cast<size_t>(count), std::exchange(d_lost_samples, false) };
}

// A Lime's overall gain also sets its baseband amplifier, which takes more USB requests and shifts
// the offset that it has calibrated. So only its last attenuator moves, unless the gain is new.
void SoapyDevice::unmute(double tx_gain_db)
{
    const bool is_new = std::exchange(d_tx_gain_db, tx_gain_db) != tx_gain_db;
    if (d_model == Model::lime && !is_new)
        return d_device->setGain(tx, 0, "PAD", d_unmuted_db);
    if (is_new || d_model != Model::other)
        d_device->setGain(tx, 0, tx_gain_db);
    if (d_model == Model::lime)
        d_unmuted_db = d_device->getGain(tx, 0, "PAD");
}

void SoapyDevice::mute()
{
    if (d_model == Model::lime)
        d_device->setGain(tx, 0, "PAD", 0);
    else if (d_model != Model::other)
        d_device->setGain(tx, 0, d_device->getGainRange(tx, 0).minimum());
}

size_t SoapyDevice::write(phy::SampleView samples, const Write& how)
{
    const void* buffer = samples.data();
    int flags =
        (how.ends_burst ? SOAPY_SDR_END_BURST : 0) | (how.start_ns ? SOAPY_SDR_HAS_TIME : 0);
    const int result = d_device->writeStream(d_tx_stream.get(), &buffer, samples.size(), flags,
                                             how.start_ns.value_or(0));
    d_write_underflows += result == SOAPY_SDR_UNDERFLOW ? 1 : 0;
    if (result == SOAPY_SDR_TIMEOUT || result == SOAPY_SDR_UNDERFLOW)
        return 0;
    if (result < 0)
        throw std::runtime_error(fmt::format("the radio cannot transmit ({}); was it unplugged?",
                                             SoapySDR::errToStr(result)));
    return std::min(static_cast<size_t>(result), samples.size());
}

int64_t SoapyDevice::clock_ns()
{
    return d_device->hasHardwareTime() ? d_device->getHardwareTime() : 0;
}

std::optional<StreamDriver::Faults> SoapyDevice::take_faults()
{
    constexpr int max_reports = 1000;
    Faults faults{ .underflows = std::exchange(d_write_underflows, 0) };
    for (int count = 0; count < max_reports; count++) {
        size_t channels = 0;
        int flags = 0;
        long long time_ns = 0;
        const int report =
            d_device->readStreamStatus(d_tx_stream.get(), channels, flags, time_ns, 0);
        if (report == SOAPY_SDR_NOT_SUPPORTED && faults.underflows == 0)
            return std::nullopt;
        if (report == SOAPY_SDR_UNDERFLOW)
            faults.underflows++;
        else if (report == SOAPY_SDR_TIME_ERROR)
            faults.late_bursts++;
        else if (report != 0) // which confirms a burst's end
            break;
    }
    return faults;
}

void SoapyDevice::set_up(int direction, const driver_config& config, const RadioPlan& plan)
{
    SoapySDR::Device& device = *d_device;
    device.setSampleRate(direction, 0, choose_rate(device.getSampleRateRange(direction, 0), plan));

    const std::string& antenna = direction == rx ? config.rx_antenna : config.tx_antenna;
    if (!antenna.empty()) {
        const std::vector<std::string> antennas = device.listAntennas(direction, 0);
        require(contains(antennas, antenna),
                fmt::format("{}_antenna must be one of {}", direction == rx ? "rx" : "tx",
                            fmt::join(antennas, ", ")));
        device.setAntenna(direction, 0, antenna);
    }

    const double width_hz = filter_margin * plan.width_hz();
    if (const auto filter_hz =
            nearest_in(device.getBandwidthRange(direction, 0), width_hz, width_hz))
        device.setBandwidth(direction, 0, *filter_hz);
}

void SoapyDevice::power_antenna()
{
    const SoapySDR::ArgInfoList settings = d_device->getSettingInfo();
    require(std::any_of(settings.begin(), settings.end(),
                        [](const auto& setting) { return setting.key == antenna_power_setting; }),
            "antenna_power needs a radio that has it, such as a HackRF or an RTL-SDR");
    require(!d_transmits, "antenna_power would stay on while this radio transmits");
    d_device->writeSetting(antenna_power_setting, "true");
    d_powers_antenna = true;
}

// A Pluto and a Lime are powered from the moment that they are opened, even to listen. A Pluto also
// has whatever gain it last had, and powers its oscillator down only when a transmit stream is
// closed.
void SoapyDevice::silence_transmitter()
{
    mute();
    if (d_model == Model::pluto)
        open_stream(tx);
}

std::shared_ptr<SoapySDR::Stream> SoapyDevice::open_stream(int direction)
{
    SoapySDR::Kwargs args;
    if (direction == rx && d_model == Model::pluto)
        args["bufflen"] =
            std::to_string(std::bit_ceil(static_cast<size_t>(pluto_buffer_s * d_rx_rate_hz)));
    if (direction == tx && d_model == Model::pluto)
        args["bufflen"] = std::to_string(pluto_block_samples);
    if (direction == rx && d_device->getDriverKey() == "RTLSDR")
        args = { { "bufflen", rtlsdr_buffer_bytes }, { "buffers", rtlsdr_buffers } };
    SoapySDR::Stream* stream = d_device->setupStream(direction, SOAPY_SDR_CF32, { 0 }, args);
    return { stream, [device = d_device](SoapySDR::Stream* open) {
                try {
                    device->deactivateStream(open);
                    device->closeStream(open);
                } catch (const std::exception&) {
                    // The radio has been unplugged.
                }
            } };
}

} // namespace gr::hamnet70::io
